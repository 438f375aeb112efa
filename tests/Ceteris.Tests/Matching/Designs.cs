namespace Ceteris.Tests.Matching;

/// <summary>Simulated panels on which trends are not parallel, and whose effect on the treated is <see cref="Rows.Effect"/>.</summary>
internal static class Designs
{
    /// <summary>
    /// Outcomes revert to their mean, and units with a low outcome in period 2, or a high x, are likelier to be treated from
    /// period 3. The effect rises with z, which has no bearing on treatment.
    /// </summary>
    public static List<Row> Dip(int units, int seed, double selection = 0.6)
    {
        var chance = new Chance(seed);
        var rows = new List<Row>();
        for (int i = 0; i < units; i++)
        {
            (double x, double z, double untreated, bool treated) = (chance.Gauss(), chance.Gauss(), chance.Gauss(), false);
            for (int t = 0; t < 5; t++)
            {
                treated |= t == 3 && chance.Logistic(-0.8 - (selection * untreated) + (0.4 * x));
                untreated = (0.5 * untreated) + (0.2 * x) + chance.Gauss();
                rows.Add(new Row(i, t, 10 + untreated + (treated ? Rows.Effect + z : 0), treated) { X = x, Z = z, Group = $"g{i / 4}" });
            }
        }

        return rows;
    }

    /// <summary>Units that are often treated also trend upwards, and treatment spreads over time.</summary>
    public static List<Row> Trending(int units, int seed)
    {
        var chance = new Chance(seed);
        var rows = new List<Row>();
        for (int i = 0; i < units; i++)
        {
            double trait = 1.5 * chance.Gauss(), level = chance.Gauss();
            for (int t = 0; t < 6; t++)
            {
                bool treated = chance.Logistic(trait + (0.7 * (t - 4)));
                double outcome = level + (trait * t) + chance.Gauss() + (treated ? Rows.Effect : 0);
                rows.Add(
                    new Row(i, t, outcome, treated) { X = chance.Gauss() + (treated ? 0.5 : 0), Z = chance.Gauss(), Group = $"g{i / 4}" });
            }
        }

        return rows;
    }

    /// <summary>
    /// A random walk drives the outcome and, with noise, z. Treatment starts for good when the walk first passes 2, as in the
    /// simulations of Freyaldenhoven, Hansen and Shapiro (2019).
    /// </summary>
    public static List<Row> Confounded(int units, int seed, double loading = 1)
    {
        var chance = new Chance(seed);
        var rows = new List<Row>();
        for (int i = 0; i < units; i++)
        {
            (double walk, double level, bool treated) = (0, chance.Gauss(), false);
            for (int t = 0; t < 10; t++)
            {
                treated |= (walk += chance.Gauss()) > 2;
                double x = chance.Gauss();
                double outcome = level + (0.2 * t) + (0.5 * walk) + (0.3 * x) + chance.Gauss() + (treated ? Rows.Effect : 0);
                double z = (loading * walk) + chance.Gauss();
                rows.Add(new Row(i, t, outcome, treated) { X = x, Z = z, Weight = 1 + (i % 3), Group = $"g{i / 4}" });
            }
        }

        return rows;
    }

    /// <summary>A file with no unit or time.</summary>
    public static string CrossSection(IEnumerable<(double Outcome, bool Treated, double X, double Z)> units) =>
        "outcome,treated,x,z\n" + string.Concat(units.Select(unit =>
            FormattableString.Invariant($"{unit.Outcome:R},{(unit.Treated ? 1 : 0)},{unit.X:R},{unit.Z:R}\n")));

    public static Outcome Estimate(this string file, string method, params string[] options) =>
        Shell.Pipe(file, ["estimate", method, "-", "--format", "json", .. options]);
}
