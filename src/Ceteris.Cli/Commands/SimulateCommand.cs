using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.Cli.Output;
using Ceteris.IO.Writing;
using Ceteris.Simulation;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris simulate NAME</c>.</summary>
internal static class SimulateCommand
{
    public static Verb Create() =>
        new("simulate", "Write a simulated panel with a known effect, as CSV.", "ceteris simulate block --output panel.csv")
        {
            LatentFactors("block", "Latent factors; all treated units start together.", staggered: false),
            LatentFactors("staggered", "Latent factors; treated units start in cohorts.", staggered: true),
            InteractiveEffects(),
        };

    /// <summary>A subcommand that writes the panel which <paramref name="generate"/> makes from its options.</summary>
    private static Verb Design(string name, string description, Option[] options, Func<Call, Panel> generate)
    {
        Option<string?> output = Flag.Text("--output", "FILE", "Write to this file, and not to standard output.");
        return new Verb(name, description, $"ceteris simulate {name} --seed 7 --output panel.csv")
        {
            Family = "Designs",
            Run = call =>
            {
                OutputFile.Check(call.Get(output), "--output", input: null);
                Panel panel = generate(call);
                OutputFile.Write(call, call.Get(output), stream => PanelCsv.Write(panel, stream, call.Cancellation));
            },
        }.With("Options", [.. options, output]);
    }

    private static Verb InteractiveEffects()
    {
        var usual = new InteractiveEffectsPanel();
        Option<int?> units = Flag.Whole("--units", "The number of units.", usual.Units);
        Option<int?> periods = Flag.Whole("--periods", "The number of periods.", usual.Periods);
        Option<int?> treated = Flag.Whole("--treated-count", "The number of treated units.", usual.TreatedUnits);
        Option<int?> start = Flag.Whole("--start", "The first treated period. Default: the last ten are treated.");
        Option<double?> overlap = Flag.Number("--overlap", "How far the treated units' loadings overlap the controls'.", usual.Overlap);
        Option<long?> seed = Flag.Seed(usual.Seed);

        Option[] options = [units, periods, treated, start, overlap, seed];
        return Design(
            "xu", "Xu's (2017) design: two factors, two covariates and a growing effect.", options, call => new InteractiveEffectsPanel
            {
                Units = call.Get(units) ?? usual.Units,
                Periods = call.Get(periods) ?? usual.Periods,
                TreatedUnits = call.Get(treated) ?? usual.TreatedUnits,
                Start = call.Get(start),
                Overlap = call.Get(overlap) ?? usual.Overlap,
                Seed = call.Get(seed) ?? usual.Seed,
            }.Generate(call.Cancellation));
    }

    private static Verb LatentFactors(string name, string description, bool staggered)
    {
        var usual = new LatentFactorPanel();
        Option<int?> units = Flag.Whole("--units", "The number of units.", usual.Units);
        Option<int?> periods = Flag.Whole("--periods", "The number of periods.", usual.Periods);
        Option<int?> treated = Flag.Whole(
            "--treated-count", $"The number of treated units. Default: {(staggered ? "three tenths" : "a tenth")}.");
        Option<int?> start = Flag.Whole("--start", "The first treated period. Default: the last fifth is treated.");
        Option<int[]?> starts = Flag.Wholes("--starts", "The cohorts' first treated periods. Default: three in the second half.");
        Option<double?> effect = Flag.Number("--effect", "What treatment adds to the outcome.", usual.Effect);
        Option<int?> factors = Flag.Whole("--factors", "The number of latent factors.", usual.Factors);
        Option<double?> confounding = Flag.Number(
            "--confounding", "How much more treated units load on the trending factor.", usual.Confounding);
        Option<double?> noise = Flag.Number("--noise", "The standard deviation of the noise.", usual.Noise);
        Option<double?> correlation = Flag.Number("--autocorrelation", "The noise's correlation over time.", usual.Autocorrelation);
        Option<long?> seed = Flag.Seed(usual.Seed);

        Option[] options = [units, periods, treated, staggered ? starts : start, effect, factors, confounding, noise, correlation, seed];
        return Design(name, description, options, call =>
        {
            (int n, int t) = (call.Get(units) ?? usual.Units, call.Get(periods) ?? usual.Periods);
            return new LatentFactorPanel
            {
                Units = n,
                Periods = t,
                TreatedUnits = call.Get(treated) ?? Math.Max(1, staggered ? 3 * (n / 10) : n / 10),
                Starts = staggered ? call.Get(starts)
                    ?? [(t / 2) + 1, (2 * t / 3) + 1, (5 * t / 6) + 1] : call.Get(start) is { } one ? [one] : [],
                Effect = call.Get(effect) ?? usual.Effect,
                Factors = call.Get(factors) ?? usual.Factors,
                Confounding = call.Get(confounding) ?? usual.Confounding,
                Noise = call.Get(noise) ?? usual.Noise,
                Autocorrelation = call.Get(correlation) ?? usual.Autocorrelation,
                Seed = call.Get(seed) ?? usual.Seed,
            }.Generate(call.Cancellation);
        });
    }
}
