namespace Ceteris.Tests;

/// <summary>xUnit's assertions, which it hides in every test, except that a claim about all items needs at least one.</summary>
internal abstract class Assert : Xunit.Assert
{
    /// <summary>A filter that leaves nothing, or a list that the product left empty, would otherwise pass.</summary>
    public static new void All<T>(IEnumerable<T> items, Action<T> check)
    {
        T[] all = [.. items];
        True(all.Length > 0, "There is no item to check. Where none is right, use foreach.");
        Xunit.Assert.All(all, check);
    }
}
