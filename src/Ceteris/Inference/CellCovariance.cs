using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Analytic standard errors for a model that knows the covariance of its cells, and not the influences of its units.</summary>
internal static class CellCovariance
{
    /// <summary>The masses, and any cells past the covariance, are fixed. The model must have no terms and no effects of units.</summary>
    public static Uncertainty Analytic(InferenceRun run, RowMatrix covariance)
    {
        Aggregator aggregator = run.Aggregator;
        RowMatrix responses = new(covariance.Rows, aggregator.Count), gradients = new(), products = new();
        var change = new EffectTable(aggregator.Layout);
        for (int cell = 0; cell < covariance.Rows; cell++)
        {
            change.Clear();
            change.Effects[cell] = 1;
            aggregator.Linearize(change, responses.Row(cell));
        }

        Kernels.Transpose(responses, gradients);
        MatrixProduct.Multiply(gradients, covariance, products);
        double Between(int first, int second) => Kernels.Dot(products.Row(first), gradients.Row(second));
        double critical = Intervals.CriticalValue(run.Options.Level);
        Effect[] effects = [.. aggregator.Values.Select((value, s) => Intervals.Symmetric(value, Between(s, s), critical))];

        int[] events = aggregator.Events;
        var ofEvents = new RowMatrix(events.Length, events.Length);
        for (int i = 0; i < events.Length; i++)
        {
            for (int j = i; j < events.Length; j++)
            {
                ofEvents[i, j] = Between(events[i], events[j]);
            }
        }

        return new Uncertainty(InferenceMethod.Analytic, effects)
        {
            BandMultipliers = Bands.FromCovariance(run, ofEvents, effects),
            EventCovariance = () => ofEvents,
            Notes = [.. run.FewClusterNotes()],
        };
    }
}
