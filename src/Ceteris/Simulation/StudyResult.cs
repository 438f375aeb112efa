using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>What a <see cref="PlaceboStudy"/> found. Its figures are in units of <see cref="StudyCalibration.OutcomeSd"/>.</summary>
public sealed class StudyResult
{
    internal StudyResult()
    {
    }

    /// <summary>The options that it ran with.</summary>
    public PlaceboStudy Study { get; internal init; } = null!;

    /// <summary>What the simulated panels are like.</summary>
    public StudyCalibration Calibration { get; internal init; } = null!;

    /// <summary>The methods that could be fitted, in the order in which they were given.</summary>
    public IReadOnlyList<MethodPerformance> Methods { get; internal init; } = [];

    /// <summary>The method and the interval that did best.</summary>
    public StudyRecommendation Recommendation { get; internal init; } = null!;

    /// <summary>What the reader should know.</summary>
    public IReadOnlyList<Note> Notes { get; internal init; } = [];

    /// <summary>The panel that was studied.</summary>
    internal Panel Source { get; init; } = null!;

    /// <summary>A summary for reading, with the notes.</summary>
    public override string ToString() =>
        Spelling.CSharp.Of(StudyText.Summarize(this)) + string.Concat(Notes.Select(note => $"{note}\n"));
}

/// <summary>
/// The panels of a study. Sizes are in units of <see cref="OutcomeSd"/>. They are zero for a part that was dropped, and on real
/// panels, to which no model is fitted.
/// </summary>
public sealed class StudyCalibration
{
    internal StudyCalibration()
    {
    }

    /// <summary>The outcome's name.</summary>
    public string Outcome { get; internal init; } = "";

    /// <summary>The number of units.</summary>
    public int Units { get; internal init; }

    /// <summary>The number of periods.</summary>
    public int Periods { get; internal init; }

    /// <summary>The pattern of treatment.</summary>
    public PanelDesign Design { get; internal init; }

    /// <summary>Which units tend to be treated.</summary>
    public Assignment Assignment { get; internal init; } = Assignment.Random;

    /// <summary>The number of treated units, or of clusters if the panel has them; the most, if <see cref="TreatedUnitsVary"/>.</summary>
    public int TreatedUnits { get; internal init; }

    /// <summary>Whether some simulations may treat fewer units.</summary>
    public bool TreatedUnitsVary { get; internal init; }

    /// <summary>The most periods in which a unit is treated.</summary>
    public int TreatedPeriods { get; internal init; }

    /// <summary>The rank of the systematic part.</summary>
    public int Rank { get; internal init; }

    /// <summary>The standard deviation of the untreated outcomes, which turns any standardised figure into the outcome's units.</summary>
    public double OutcomeSd { get; internal init; }

    /// <summary>The root mean square of the unit and period effects.</summary>
    public double AdditiveRms { get; internal init; }

    /// <summary>The root mean square of the rest of the systematic part.</summary>
    public double InteractiveRms { get; internal init; }

    /// <summary>The standard deviation of the noise.</summary>
    public double NoiseSd { get; internal init; }

    /// <summary>The noise's coefficients on its last two periods.</summary>
    public IReadOnlyList<double> Autoregression { get; internal init; } = [];

    /// <summary>The largest of the units' fitted chances of treatment.</summary>
    public double LargestPropensity { get; internal init; }

    /// <summary>On real panels, the last period of each window in which treatments were made up.</summary>
    internal IReadOnlyList<string> WindowEnds { get; init; } = [];

    /// <summary>What is treated as a whole: a unit, or a cluster.</summary>
    internal string Noun { get; init; } = "unit";
}

/// <summary>How one method did in a study.</summary>
public sealed class MethodPerformance
{
    internal MethodPerformance()
    {
    }

    /// <summary>The method's name.</summary>
    public string Method { get; internal init; } = "";

    /// <summary>Its mean error.</summary>
    public SimulatedFigure Bias { get; internal init; } = null!;

    /// <summary>Its root mean squared error.</summary>
    public SimulatedFigure Rmse { get; internal init; } = null!;

    /// <summary>The intervals that could be measured.</summary>
    public IReadOnlyList<IntervalPerformance> Intervals { get; internal init; } = [];

    /// <summary>Its error in each simulation, which all methods share; NaN where it could not be fitted.</summary>
    public IReadOnlyList<double> Errors { get; internal init; } = [];
}

/// <summary>How one kind of interval did for one method.</summary>
public sealed class IntervalPerformance
{
    internal IntervalPerformance()
    {
    }

    /// <summary>The kind of interval.</summary>
    public InferenceMethod Method { get; internal init; }

    /// <summary>The share of intervals that held the true effect.</summary>
    public SimulatedFigure Coverage { get; internal init; } = null!;

    /// <summary>Their mean width.</summary>
    public SimulatedFigure Width { get; internal init; } = null!;

    /// <summary>The number of intervals behind these figures.</summary>
    public int Simulations { get; internal init; }
}
