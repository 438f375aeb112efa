using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>Deals the cells into five folds at random, and measures how well a model of the other four predicts each.</summary>
internal sealed class CrossValidation
{
    public const int Folds = 5;

    /// <summary>Holding out this many neighbouring periods together keeps serial correlation from passing for a factor.</summary>
    public const int SerialRun = 3;

    // A larger model must lower the error by this share, as in Xu's own package.
    private const double Improvement = 1e-3;

    private readonly Sample[] _folds = new Sample[Folds];
    private readonly FitContext _context;

    /// <param name="whole">The panel.</param>
    /// <param name="context">The seed and the threads.</param>
    /// <param name="run">The number of neighbouring periods that go to a fold together.</param>
    [MethodImpl(Kernels.Hot)]
    public CrossValidation(Sample whole, FitContext context, int run)
    {
        (_context, int periods) = (context, whole.Periods);
        for (int fold = 0; fold < Folds; fold++)
        {
            _folds[fold] = new Sample(whole.Data) { Hidden = new bool[whole.Data.Observed.Length] };
            _folds[fold].Rows.AddRange(whole.Rows);
        }

        // Each stretch of a unit's periods is dealt evenly, so that no fold takes all of a short past.
        var random = new RandomStream(context.Options.Seed, "folds");
        int[] deck = [.. Enumerable.Range(0, Folds)];
        foreach (int unit in whole.Data.Panel.Clusters.UnitOrder)
        {
            for (int t = 0, offset = random.NextIndex(run); t < periods; t++)
            {
                (int card, int within) = Math.DivRem((t + offset) % (run * Folds), run);
                if (t == 0 || card + within == 0)
                {
                    random.Shuffle(deck.AsSpan(), Folds);
                }

                _folds[deck[card]].Hidden![(unit * periods) + t] = whole.Data.Scope == FitScope.All || whole.Data.IsUntreated(unit, t);
            }
        }
    }

    /// <summary>The panel with one fold hidden.</summary>
    public Sample this[int fold] => _folds[fold];

    /// <summary>The first of the candidates, from simple to complex, that no later one beats by a margin.</summary>
    public static int Best(ReadOnlySpan<double> errors)
    {
        int best = 0;
        for (int k = 1; k < errors.Length; k++)
        {
            best = errors[k] < (1 - Improvement) * errors[best] || (double.IsNaN(errors[best]) && !double.IsNaN(errors[k])) ? k : best;
        }

        return best;
    }

    /// <summary>Each candidate's mean squared error; NaN for one that no fold can fit.</summary>
    public double[] Errors(int candidates, Func<int, Imputer> create)
    {
        var sums = new (double Squares, double Weight)[Folds, candidates];
        _context.ForEach("cross-validation", Folds, () => fold =>
        {
            for (int k = 0; k < candidates; k++)
            {
                Imputer model = create(k);
                sums[fold, k] = model.Fit(_folds[fold]) is null ? (0, 0) : Score(model, fold);
            }
        });
        return [.. Enumerable.Range(0, candidates).Select(k => Pool(Enumerable.Range(0, Folds).Select(fold => sums[fold, k])))];
    }

    public static double Pool(IEnumerable<(double Squares, double Weight)> scores) =>
        scores.Sum(s => s.Squares) / scores.Sum(s => s.Weight);

    /// <summary>The weighted squared errors on a fold, of a model that was fitted without it, and their total weight.</summary>
    [MethodImpl(Kernels.Hot)]
    public (double Squares, double Weight) Score(Imputer model, int fold)
    {
        Sample sample = _folds[fold];
        var gaps = new double[sample.Periods];
        double squares = 0, total = 0;
        for (int unit = 0; unit < sample.Rows.Count; unit++)
        {
            model.Gaps(sample, unit, gaps);
            ReadOnlySpan<bool> hidden = sample.Hidden.AsSpan(unit * gaps.Length, gaps.Length);
            for (int t = 0; t < gaps.Length; t++)
            {
                if (hidden[t] && !double.IsNaN(gaps[t]))
                {
                    double weight = sample.Data.WeightOf(unit, t);
                    (squares, total) = (squares + (weight * gaps[t] * gaps[t]), total + weight);
                }
            }
        }

        return (squares, total);
    }
}
