using System.Globalization;
using Ceteris.Panels;

namespace Ceteris.Tests.Panels;

/// <summary>The runtime's parser, which rounds correctly, is the reference.</summary>
public class BareNumbersTests
{
    private const string Before = "9.9,-99999999999,";

    [Fact]
    public void Up_to_eighteen_digits_give_the_nearest_double()
    {
        var random = new Random(1);
        int read = 0;
        for (int trial = 0; trial < 200_000; trial++)
        {
            string digits = new(random.GetItems<char>("0123456789", random.Next(1, 19)));
            string text = (trial % 3 == 0 ? "-" : "") + (trial % 5 == 0 ? digits : digits.Insert(random.Next(digits.Length + 1), "."));
            bool alone = BareNumbers.TryRead(text, '.', out double value);
            double inPlace = BareNumbers.OrNaN(Before + text, Before.Length, Before.Length + text.Length, '.');
            Assert.Equal(alone, !double.IsNaN(inPlace));
            long expected = BitConverter.DoubleToInt64Bits(double.Parse(text, CultureInfo.InvariantCulture));
            Assert.True(!alone || new[] { value, inPlace }.All(found => BitConverter.DoubleToInt64Bits(found) == expected), text);
            read += alone ? 1 : 0;
        }

        // Only those that lie halfway between two doubles are left to the general reader.
        Assert.InRange(read, 198_000, 200_000);
    }

    [Theory]
    [InlineData("")]
    [InlineData("-")]
    [InlineData(".")]
    [InlineData("-.")]
    [InlineData("1.2.3")]
    [InlineData("1,5")]
    [InlineData("1e5")]
    [InlineData("1-2")]
    [InlineData(" 1")]
    [InlineData("1\u0131")]
    [InlineData("1\u012E5")]
    [InlineData("9007199254740993")]
    [InlineData("12345678901234567890")]
    public void Anything_else_is_declined(string text)
    {
        Assert.False(BareNumbers.TryRead(text, '.', out _));
        Assert.Equal(double.NaN, BareNumbers.OrNaN($"{Before}{text}\n", Before.Length, Before.Length + text.Length, '.'));
    }
}
