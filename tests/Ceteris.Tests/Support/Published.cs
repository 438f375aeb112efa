using Ceteris.Results;

namespace Ceteris.Tests.Support;

/// <summary>Asks for a published formula by name, because the default takes the calibrated interval on a small panel.</summary>
internal static class Published
{
    public static InferenceOptions Analytic { get; } = new() { Method = InferenceMethod.Analytic };
}
