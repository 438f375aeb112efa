using System.CommandLine;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Methods;
using Ceteris.Panels;
using Ceteris.SyntheticControls;

namespace Ceteris.Cli.Flags;

/// <summary>The options that <c>study</c> and <c>power</c> share, about the methods that they try.</summary>
internal sealed class TrialFlags
{
    private readonly Option<WeightSolver?> _solver = Flag.Choice<WeightSolver>(
        "--solver", "For sdid and its special cases; frank-wolfe stops early, as R and Stata do.", WeightSolver.Exact);
    private readonly Option<MissingData?> _missing = Flag.Choice<MissingData>(
        "--missing", "What to do about gaps; with error, only a method that cannot take them refuses.", MissingData.Error);

    /// <summary>Keeps options that would only be refused out of the help.</summary>
    public static void Hide(Verb verb, params string[] names)
    {
        foreach (Option option in verb.Options.Where(option => names.Contains(option.Name)))
        {
            option.Hidden = true;
        }
    }

    public void AddTo(Verb verb, string heading) => verb.With(heading, _solver, _missing);

    public MissingData Missing(Call call) => call.Get(_missing) ?? MissingData.Error;

    /// <summary>The methods that an option names, or else the usual ones, with the solver that was asked for.</summary>
    public Estimator[] Methods(Call call, string[]? names, string option, IEnumerable<Estimator> usual)
    {
        Estimator[] methods = [.. names?.Select(name => MethodList.Find(name, option)) ?? usual];
        if (call.Get(_solver) is not { } solver)
        {
            return methods;
        }

        static bool Solves(Estimator method) => method is WeightingEstimator { Rule.Units: Weighting.Fitted };
        InvalidOptionException.ThrowUnless(methods.Any(Solves), $"No method in {option} uses --solver. Leave it out.");
        return [.. methods.Select(method => Solves(method) ? (WeightingEstimator)method with { Solver = solver } : method)];
    }
}
