using Ceteris.Numerics;

namespace Ceteris.Inference;

/// <summary>
/// The one loop over random draws. Each draw has a stream of its own, which depends on the seed, the purpose and the draw's index
/// alone, so any number of threads gives the same draws.
/// </summary>
/// <param name="Purpose">A fixed word that keeps these streams apart from others. Changing it changes every draw.</param>
/// <param name="Count">The number of draws.</param>
internal sealed record DrawLoop(string Purpose, int Count)
{
    private const int MostAttempts = 200;

    /// <summary>The name under which progress is reported.</summary>
    public string Stage { get; init; } = Purpose;

    /// <summary>
    /// If set, a draw that fails is drawn again as its stream goes on, and this is the error for one that keeps failing.
    /// </summary>
    public Func<DesignException>? RedrawOrThrow { get; init; }

    /// <summary>Makes every draw, and counts the attempts that failed.</summary>
    /// <param name="context">The seed and the threads.</param>
    /// <param name="createAttempt">Gives each thread a function that attempts the draw with an index, and says if it succeeded.</param>
    public int Run(FitContext context, Func<Func<int, RandomStream, bool>> createAttempt)
    {
        int failures = 0;
        context.ForEach(Stage, Count, () =>
        {
            Func<int, RandomStream, bool> attempt = createAttempt();
            var random = new RandomStream(context.Options.Seed, Purpose);
            return index =>
            {
                random.Restart(index);
                for (int attempts = 1; !attempt(index, random); attempts++)
                {
                    Interlocked.Increment(ref failures);
                    if (RedrawOrThrow is null)
                    {
                        return;
                    }

                    if (attempts == MostAttempts)
                    {
                        throw RedrawOrThrow();
                    }
                }
            };
        });
        return failures;
    }
}
