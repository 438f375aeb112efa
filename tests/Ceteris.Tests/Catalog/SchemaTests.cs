using System.Text.Json.Nodes;

namespace Ceteris.Tests.Catalog;

public sealed class SchemaTests
{
    private static readonly string Result = Rows.Make(12, 8, [6, 6]).Estimate("mc", "--lambda", "0.1", "--se", "none").Output;

    [Fact]
    public void The_schema_of_the_catalogue_is_current()
    {
        string path = Path.Combine(Reference.RepositoryRoot, "docs", "catalog.schema.json"), current = CatalogSchema.Write();
        if (Environment.GetEnvironmentVariable("CETERIS_WRITE_SCHEMA") is not null)
        {
            File.WriteAllText(path, current);
        }

        Assert.True(
            File.ReadAllText(path).ReplaceLineEndings("\n") == current,
            "docs/catalog.schema.json is stale. To rewrite it, run this test with CETERIS_WRITE_SCHEMA=1.");
    }

    [Theory]
    [InlineData(true, """{"method": "sdid", "options": {"unit": "state", "start": 1989, "unitPenalty": 2, "se": "placebo"}}""")]
    [InlineData(true, """{"command": "compare", "options": {"methods": ["did", {"method": "gsc", "options": {"factors": 2}}]}}""")]
    [InlineData(true, """{"command": "power", "method": "did", "options": {"durations": [2, 4], "level": 0.9}}""")]
    [InlineData(true, """{"command": "study", "options": {"simulations": 10}}""")]
    [InlineData(false, """{"method": "sdid", "options": {"factors": 2}}""")]
    [InlineData(false, """{"method": "gsc", "options": {"factors": -1}}""")]
    [InlineData(false, """{"method": "sdid", "options": {"se": "guess"}}""")]
    [InlineData(false, """{"method": "sdid", "option": {}}""")]
    [InlineData(false, """{"command": "compare", "options": {"methods": [{"method": "gsc", "options": {"factors": "many"}}]}}""")]
    [InlineData(false, """{"command": "study", "options": {"durations": [2]}}""")]
    public void It_knows_a_request_from_a_wrong_one(bool valid, string request) => Assert.Equal(valid, IsValid("catalog", request));

    [Theory]
    [InlineData("details", "rank")]
    [InlineData("options", "lambda")]
    [InlineData("options", "level")]
    public void A_result_is_held_to_the_types_of_its_fields(string part, string name)
    {
        JsonNode result = JsonNode.Parse(Result);
        Schemas.AssertValid("estimate", result.ToJsonString());
        result[part][name] = "text";
        Assert.False(IsValid("estimate", result.ToJsonString()));
    }

    [Fact]
    public void A_method_that_is_not_listed_may_have_any_options_and_details()
    {
        JsonNode result = JsonNode.Parse(Result);
        (result["method"], result["options"]["lambda"], result["details"]["rank"]) = ("my-own", "text", "text");
        Schemas.AssertValid("estimate", result.ToJsonString());
    }

    [Fact]
    public void A_percentage_without_its_bounds_is_valid_as_the_first_release_wrote_it()
    {
        JsonNode result = JsonNode.Parse(Result);
        Assert.True(result["att"].AsObject().Remove("percentLower") && result["att"].AsObject().Remove("percentUpper"));
        Schemas.AssertValid("estimate", result.ToJsonString());
    }

    private static bool IsValid(string schema, string json) => Record.Exception(() => Schemas.AssertValid(schema, json)) is null;
}
