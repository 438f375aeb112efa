namespace Ceteris.Tests.Architecture;

/// <summary>Holds the order of the library's folders that docs/architecture.md gives.</summary>
public class LayerTests
{
    private static readonly string[] Layers =
        ["Messages", "Catalog", "Numerics", "Panels", "Results", "Inference", "Methods", "Checks", "Simulation"];

    [Fact]
    public void No_folder_uses_one_below_it_and_no_family_another()
    {
        string found = Violations(SourceTree.Product);
        Assert.True(found == "", $"These use a folder below their own, or another family of methods:\n{found}");
    }

    [Fact]
    public void Each_kind_of_violation_is_found_and_a_link_or_a_namesake_is_none() => Assert.Equal(
        """
        Ceteris/Panels/Down.cs:3 Estimate
        Ceteris/Inference/Down.cs:1 FitAndCheck
        Ceteris/Methods/Quantiles/Across.cs:1 SyntheticDid
        """,
        Violations(SourceTree.Product.Adding(
            Compiler.Parse(
                """
                namespace Ceteris;
                /// <summary>See <see cref="Estimator"/>.</summary>
                class Down { int Estimator => 0; int Own => Estimator; Estimate Field; }
                """,
                "Ceteris/Panels/Down.cs"),
            Compiler.Parse("namespace Ceteris; class A { object Run(Estimator e) => e.FitAndCheck(null); }", "Ceteris/Inference/Down.cs"),
            Compiler.Parse("namespace Ceteris; class B { object Other => new SyntheticDid(); }", "Ceteris/Methods/Quantiles/Across.cs"))));

    private static string Violations(SourceTree tree) =>
        SourceTree.Places(tree.Uses((file, symbol) => symbol.Locations.Any(place => IsForbidden(file, place.SourceTree.FilePath))));

    private static bool IsForbidden(string user, string used) => (user.Split('/'), used.Split('/')) switch
    {
        (["Ceteris", "Methods", var family, _, ..], ["Ceteris", "Methods", var other, _, ..]) => family != other,
        (["Ceteris", var folder, ..], ["Ceteris", var other, ..]) => LayerOf(folder) < LayerOf(other),
        _ => false,
    };

    private static int LayerOf(string folder) =>
        Array.IndexOf(Layers, folder) is var layer and >= 0 ? layer : throw new InvalidOperationException($"{folder} is not a layer.");
}
