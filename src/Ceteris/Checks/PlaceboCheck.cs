using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>Ranks the estimate among those of never-treated units that take the treated units' parts.</summary>
internal static class PlaceboCheck
{
    private const double MostShare = 0.1;
    private const int FewestPlacebos = 9;

    public static Check Run(CheckRun run)
    {
        Panel panel = run.Panel;
        var inference = new InferenceRun(run.Estimator, run.Model, run.Aggregator, run.Context);
        if (!inference.PlaceboPool.ArePossible)
        {
            return Check.NotRun(CheckKind.Placebos, inference.PlaceboPool.Lack());
        }

        // The scheme and the streams are those of --se placebo, so both see the same placebos.
        PlaceboScheme scheme = inference.Placebos(run.MostRefits);
        (var names, var sets) = (new string[scheme.Count], new SetScale[scheme.Count]);
        void Fill(int index, RandomStream random, Draw draw)
        {
            scheme.Fill(index, random, draw);
            names[index] =
                Phrase.List(
                    Enumerable.Range(0, panel.UnitCount).Where(unit => draw.TreatedAs[unit] != unit).Select(panel.UnitName), most: 3);
        }

        SetScales scales = inference.Scales;
        DrawSet refits = run.Refit(
            "placebo", [InferenceMethod.Placebo], scheme.Count, Fill,
            (index, draw, table) => sets[index] = scales.CreateMeter()(draw, table));
        if (refits.Values.Length == 0)
        {
            return Check.NotRun(CheckKind.Placebos, "The method could be fitted to no placebo.");
        }

        Placebo[] placebos = [.. refits.Kept(names).Zip(refits.Values, (name, values) => Read(run, name, values))];
        double[] effects = [.. placebos.Select(placebo => placebo.Effect)];
        var scaled = new ScaledPlacebos(scales.Of(Aggregator.Att), effects, refits.Kept(sets), scales.Own);

        // A user who asked for plain placebos gets their plain rank.
        bool rescales = scaled.RootMeanSquare > Wording.Rounding(run.Estimate) && run.Context.Options.Method != InferenceMethod.Placebo;
        double[]? comparable = rescales ? scaled.WithVariance(Math.Max(scaled.Variance, scaled.LeastVariance)) : null;
        return Rank(run, Read(run, "", run.Aggregator.Values), placebos, comparable);
    }

    private static Placebo Read(CheckRun run, string name, double[] values)
    {
        double[] gaps = [.. run.Aggregator.Events.Select(figure => values[figure])];
        double Size(bool before) => FitCheck.RootMeanSquare(
            gaps.Zip(run.Estimate.EventStudy).Where(pair => pair.Second.EventTime < 0 == before)
                .Select(pair => (pair.First, pair.Second.Units)));
        return new Placebo(name, values[Aggregator.Att], gaps, Size(before: true), Size(before: false));
    }

    private static Check Rank(CheckRun run, Placebo treated, Placebo[] placebos, double[]? rescaled)
    {
        double rounding = Wording.Rounding(run.Estimate);
        int larger = (rescaled ?? placebos.Select(placebo => placebo.Effect))
            .Count(effect => Math.Abs(effect) >= Math.Abs(treated.Effect) - rounding);
        double share = (larger + 1.0) / (placebos.Length + 1);

        // The ratio of Abadie, Diamond and Hainmueller (2010) means nothing where the fit before treatment is exact.
        bool hasRatio = treated.Before > rounding && double.IsFinite(treated.Ratio)
            && run.Estimate.Notes.All(note => note.Code != Codes.PerfectFit);
        int? ratioRank = hasRatio ? 1 + placebos.Count(placebo => placebo.Ratio >= treated.Ratio) : null;
        bool concern = placebos.Length < FewestPlacebos ? larger > 0 : share > MostShare;
        string reading = concern ? "so the estimate does not stand out from them"
            : placebos.Length < FewestPlacebos ? "but so few say little"
            : "so the estimate is in the largest tenth";
        return new Check(
            CheckKind.Placebos,
            concern,
            $"Of {Phrase.Count(placebos.Length, "placebo")}, " +
            (rescaled is null ? "" : "each scaled to the treated units' noise and fit, ") +
            $"{(larger == 0 ? "none is" : Phrase.Count(larger, "is", "are"))} as far from zero " +
            $"(p = {Phrase.Rough(share)}), {reading}." +
            (ratioRank is { } rank ? $" By the ratio of its gaps after treatment to those before, it ranks {rank} " +
            $"of {Phrase.Whole(placebos.Length + 1)}.{Flattery(run)}" : ""))
        {
            Details = new Fields { ["placebos"] = placebos.Length, ["pValue"] = share }
                .With("rmseRatio", hasRatio ? treated.Ratio : null).With("ratioPValue", ratioRank / (placebos.Length + 1.0)).Freeze(),
            Table = hasRatio
                ? new ResultTable(["units", "estimate", "rmseRatio"],
                    placebos.Select(object?[] (placebo) => [placebo.Name, placebo.Effect, placebo.Ratio]))
                : new ResultTable(["units", "estimate"], placebos.Select(object?[] (placebo) => [placebo.Name, placebo.Effect])),
            Paths = [.. placebos.Select(placebo => placebo.Gaps)],
        };
    }

    /// <summary>These methods tune themselves on the treated units' past, which shrinks the denominator of their ratio alone.</summary>
    private static string Flattery(CheckRun run) =>
        run.Estimator.Traits.HasFlag(Traits.TunesOnTreated) && run.Estimate.Get(Detail.CrossValidation) is not null
        && run.Context.Options.Method != InferenceMethod.Permutation
            ? $" The placebos keep the treated units' tuning, which flatters that rank; {Opt.Se:permutation} tunes each afresh."
            : "";

    private sealed record Placebo(string Name, double Effect, double[] Gaps, double Before, double After)
    {
        public double Ratio => After / Before;
    }
}
