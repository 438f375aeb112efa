using Ceteris.Results;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris demo</c>.</summary>
internal static class DemoCommand
{
    public static Verb Create() =>
        new("demo", "Compare methods on a simulated panel with a known effect. Needs no input.", "ceteris demo") { Run = Run };

    private static void Run(Call call)
    {
        var design = new LatentFactorPanel();
        Panel panel = design.Generate(call.Cancellation);
        Estimator[] methods = [new SyntheticDid(), new SyntheticControl(), new SimpleDid()];
        Estimate[] estimates = [.. methods.Select(method => method.Fit(panel, cancellationToken: call.Cancellation))];
        call.Terminal.Print(
            $"A simulated panel: {panel}.\nThe true effect is {design.Effect}, and the treated units were already on a path of their own.\n\n" +
            EstimateText.Effects(estimates[0], "Method", [.. estimates.Select(estimate => (estimate.Title, estimate.Att))]) +
            "\nTo see one method in full:\n  ceteris simulate block --output panel.csv\n  ceteris estimate sdid panel.csv\n");
    }
}
