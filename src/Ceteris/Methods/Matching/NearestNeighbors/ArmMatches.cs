using Ceteris.Inference;

namespace Ceteris.Matching;

/// <summary>The matches that the rows of one arm, the seekers, find with replacement among those of the other, the donors.</summary>
internal sealed class ArmMatches
{
    private readonly int[][] _matches;

    public ArmMatches(PointSet seekers, PointSet donors, int matches, FitContext context)
    {
        (Seekers, Donors, _matches) = (seekers, donors, donors.Nearest(seekers, matches, context));
        Sizes = Array.ConvertAll(_matches, points => points.Sum(point => donors.Counts[point]));
        (Uses, SquaredUses) = (new double[donors.Counts.Length], new double[donors.Counts.Length]);
        for (int seeker = 0; seeker < _matches.Length; seeker++)
        {
            foreach (int donor in _matches[seeker])
            {
                Uses[donor] += (double)seekers.Counts[seeker] / Sizes[seeker];
                SquaredUses[donor] += (double)seekers.Counts[seeker] / Sizes[seeker] / Sizes[seeker];
            }
        }
    }

    public PointSet Seekers { get; }

    public PointSet Donors { get; }

    /// <summary>The number of rows that are matched to each point of the seekers.</summary>
    public int[] Sizes { get; }

    /// <summary>For a row at each point of the donors, the sum of its weights as a match: K of Abadie and Imbens (2006).</summary>
    public double[] Uses { get; }

    /// <summary>The sum of the squares of those weights.</summary>
    public double[] SquaredUses { get; }

    public long Pairs => Sizes.Select((size, point) => (long)size * Seekers.Counts[point]).Sum();

    /// <summary>For each row of the seekers, the mean of a value over its matches.</summary>
    public double[] MatchedMeans(double[] values)
    {
        double[] sums = Donors.Sums(values), means = new double[_matches.Length];
        for (int seeker = 0; seeker < means.Length; seeker++)
        {
            foreach (int donor in _matches[seeker])
            {
                means[seeker] += sums[donor] / Sizes[seeker];
            }
        }

        return means.At(Seekers.PointOf);
    }
}
