using Ceteris.Messages;

namespace Ceteris.Simulation;

/// <summary>A figure found by simulation, and how far another run might move it.</summary>
public sealed record SimulatedFigure
{
    private SimulatedFigure(double value, double error) => (Value, MonteCarloError) = (value, error);

    /// <summary>The figure.</summary>
    public double Value { get; }

    /// <summary>Its standard error over runs of the simulation.</summary>
    public double MonteCarloError { get; }

    /// <summary>The figure and its error.</summary>
    public override string ToString() => $"{Phrase.Number(Value)} ± {Phrase.Number(MonteCarloError, Math.Abs(Value))}";

    internal static SimulatedFigure Mean(IReadOnlyCollection<double> values)
    {
        double mean = values.Average(), squares = values.Sum(value => (value - mean) * (value - mean));
        return new SimulatedFigure(mean, Math.Sqrt(squares / Math.Max(1, values.Count - 1) / values.Count));
    }

    /// <summary>The error is by the delta method, from that of the mean square.</summary>
    internal static SimulatedFigure RootMeanSquare(IEnumerable<double> values)
    {
        SimulatedFigure square = Mean([.. values.Select(value => value * value)]);
        double root = Math.Sqrt(square.Value);
        return new SimulatedFigure(root, root > 0 ? square.MonteCarloError / (2 * root) : 0);
    }

    /// <summary>The error is Agresti and Coull's, which does not call a share of 0 or 1 certain.</summary>
    /// <param name="hits">What happened in each trial.</param>
    /// <param name="independent">How many independent trials they are worth; by default, all.</param>
    internal static SimulatedFigure Share(IReadOnlyCollection<bool> hits, double? independent = null)
    {
        double share = hits.Count(hit => hit) / (double)hits.Count, trials = independent ?? hits.Count;
        double adjusted = ((share * trials) + 2) / (trials + 4);
        return new SimulatedFigure(share, Math.Sqrt(adjusted * (1 - adjusted) / (trials + 4)));
    }

    internal SimulatedFigure Times(double scale) => new(Value * scale, MonteCarloError * scale);
}
