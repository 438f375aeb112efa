using Ceteris.Inference;

namespace Ceteris.Sensitivity;

/// <summary>The analysis that <see cref="Estimator.Sensitivity"/> adds to an estimate.</summary>
internal static class AskedSensitivity
{
    /// <summary>Refuses, before any data are read, the options whose leads would suit no panel.</summary>
    public static void Validate(Estimator estimator)
    {
        InvalidOptionException.ThrowUnless(
            estimator.Target is null || estimator.Sensitivity is not null, $"{Opt.Target} needs {Opt.Sensitivity}.");
        if (estimator.Sensitivity is not null)
        {
            estimator.ForSensitivity.BasisOfLeads(isBlock: true).Require();
        }
    }

    public static Estimate AddTo(Estimate estimate, Estimator estimator, TrendRestriction restriction, Panel panel, FitContext context)
    {
        (Estimator suited, Estimate source) = (estimator.ForSensitivity, estimate);
        List<Note> notes = [];
        if (suited != estimator)
        {
            source = suited.Conclude(suited.Model(panel, context), context);
            source.LeadBasis = suited.BasisOfLeads(source.Panel.Design == PanelDesign.Block);
            IEnumerable<string> changes =
                suited.Options().Where(option => suited.ValueOf(option) is string word && !word.Equals(estimator.ValueOf(option)))
                .Select(option => option.Reference.Is(suited.ValueOf(option)!));
            notes.Add(Note.Info(
                Codes.ReferencePeriod,
                $"The sensitivity analysis uses the leads of {string.Join(" and ", changes)}, which are measured from the same period as " +
                "the effects."));
        }

        var analysis = new SensitivityAnalysis { Restriction = restriction, Target = estimator.Target ?? SensitivityTarget.Average };
        estimate.Sensitivity = analysis.Run(EventStudyEstimates.Of(source), notes, context.Cancellation);
        estimate.Notes = estimate.Notes.Concat(estimate.Sensitivity.Notes).ToList().AsReadOnly();
        return estimate;
    }
}
