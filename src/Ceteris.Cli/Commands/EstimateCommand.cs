using Ceteris.Cli.Flags;
using Ceteris.Messages;
using Ceteris.Reporting;
using Ceteris.Results;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris estimate METHOD FILE</c>.</summary>
internal sealed class EstimateCommand(MethodDescription method) : PanelCommand
{
    /// <param name="isNeeded">Whether a method needs its flags. Making those of all methods would double the time to start.</param>
    public static Verb Create(Func<string, bool> isNeeded)
    {
        Verb[] methods = [.. MethodCatalog.Methods.Select(method => new EstimateCommand(method).ToVerb(isNeeded(method.Name)))];
        var verb = new Verb("estimate", "Estimate an effect by one method.", methods[0].Example);
        Array.ForEach(methods, verb.Add);
        return verb;
    }

    protected override void Run(Call call)
    {
        // A second table has the columns of the first, so it is read after them.
        OptionDescription[] tables = [.. method.Estimator.Options().Where(option => option.Kind == OptionKind.Panel && call.Has(option))];
        Estimator estimator = call.Read(method.Estimator);
        estimator = call.Has(GroupRun.By) ? estimator.ForGroup() : estimator;
        InferenceOptions inference = call.Read(new InferenceOptions());
        estimator.Validate(inference);
        PanelColumns columns = PanelFlags.Columns(call, [estimator]);
        columns = columns with
        {
            KeepSamples = estimator.NeedsSamples,
            MayKeepRows = estimator.Traits.HasFlag(Traits.Rows),
            MayBeCrossSection = estimator.Traits.HasFlag(Traits.CrossSection),
            SingleUnit = estimator.Traits.HasFlag(Traits.SingleUnit) && columns.Unit is not null,
        };
        foreach (OptionDescription table in tables)
        {
            Protect(call, call.Get(table));
            estimator = (Estimator)table.Set!(estimator, PanelFlags.Read(call, call.Get(table), columns));
        }

        Panel panel = Read(call, columns);
        call.Terminal.Notes(estimator.LongRun(panel) is { } warning ? [warning] : []);
        Estimate estimate = call.Terminal.WithProgress(progress => ReportFlags.WantsChecks(call, estimator.ChecksNeighbors)
            ? estimator.FitAndCheck(panel, inference, progress, call.Cancellation)
            : estimator.Fit(panel, inference, progress, call.Cancellation));
        Report.Write(call, () => estimate.Plots(), source => estimate.ToHtml(source));
        Output.Write(call, Printable.Of(estimate));
    }

    /// <summary>The options of inference that the method has, with only its own kinds as the choices that the help shows.</summary>
    private static IEnumerable<OptionDescription> InferenceOf(Estimator estimator)
    {
        InferenceMethod[] kinds = [InferenceMethod.Auto, .. estimator.InferenceMethods, InferenceMethod.None];
        return new InferenceOptions().Describe().Where(option => estimator.Takes(option.Reference))
            .Select(
                option => option.Reference == Opt.Se ? option with { Placeholder = string.Join('|', kinds.Select(Phrase.Word)) } : option);
    }

    private Verb ToVerb(bool withFlags)
    {
        Estimator usual = method.Estimator;
        string columns = usual.Traits.HasFlag(Traits.SingleUnit) ? "--time hour --outcome rides" : Columns;
        var verb = new Verb(
            method.Name, method.Summary, $"ceteris estimate {method.Name} panel.csv {columns} {usual.Description.Example}".TrimEnd())
        {
            Family = method.Family,
        };
        if (!withFlags)
        {
            return verb;
        }

        OptionName[] refused = [.. PanelFlags.OfData.Select(option => option.Reference).Where(option => !usual.Takes(option))];
        Input.AddTo(verb, refused, usual.Description.Remarks);
        return Finish(verb.With("Method", usual.OfferedOptions()).With("Inference", InferenceOf(usual)), checks: true);
    }
}
