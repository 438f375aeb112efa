namespace Ceteris.Tests.Docs;

public class RecipeTests
{
    [Theory]
    [InlineData("python", "python3", "python3 --version")]
    [InlineData("r", "Rscript", "Rscript -e 'library(jsonlite)'")]
    public void A_recipe_prints_the_figures_shown(string language, string interpreter, string probe)
    {
        Installed.Require(probe);
        using var folder = new TemporaryFolder();
        File.Copy(Reference.Data("prop99.csv"), folder["prop99.csv"]);
        string page = File.ReadAllText(Path.Combine(Reference.RepositoryRoot, "docs", "python-and-r.md"));
        folder.Write("recipe", page.Split($"```{language}\n")[1].Split("```")[0]);
        Assert.Equal((0, page.Split("Both print `")[1].Split('`')[0] + "\n"), Installed.Run($"{interpreter} recipe", folder.Root));
    }
}
