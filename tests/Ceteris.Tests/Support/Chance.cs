using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Ceteris.Tests.Support;

/// <summary>Seeded random numbers that owe nothing to the product's.</summary>
internal sealed class Chance(int seed)
{
    private readonly MersenneTwister _source = new(seed, threadSafe: false);

    public double Uniform() => _source.NextDouble();

    public double Gauss() => Normal.Sample(_source, 0, 1);

    public bool Logistic(double index) => Uniform() < 1 / (1 + Math.Exp(-index));
}
