using Ceteris.Experiments;
using Ceteris.IO.Writing;

namespace Ceteris.IO;

/// <summary>Experiments' plans as the JSON that <c>ceteris design</c> writes. For CSV, format a plan's <c>Schedule</c>.</summary>
public static class DesignFormats
{
    /// <summary>The points, the risk and the schedule.</summary>
    public static string ToJson(this SwitchbackPlan plan) =>
        ResultFormats.ToJson(DesignDocuments.Of(plan ?? throw new ArgumentNullException(nameof(plan))));

    /// <summary>The shares, the precisions and any dates.</summary>
    public static string ToJson(this RolloutPlan plan) =>
        ResultFormats.ToJson(DesignDocuments.Of(plan ?? throw new ArgumentNullException(nameof(plan))));

    /// <summary>The decision, with the next assignments or the estimate.</summary>
    public static string ToJson(this AdaptiveStep step) =>
        ResultFormats.ToJson(DesignDocuments.Of(step ?? throw new ArgumentNullException(nameof(step))));
}
