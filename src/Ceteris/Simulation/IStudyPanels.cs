namespace Ceteris.Simulation;

/// <summary>The panels on which a <see cref="PlaceboStudy"/> tries its methods. In each of them the true effect is zero.</summary>
internal interface IStudyPanels
{
    /// <summary>The number of panels.</summary>
    int Count { get; }

    StudyCalibration Calibration { get; }

    /// <summary>One of the panels, which depends on the seed and its index alone.</summary>
    Panel Draw(int simulation);

    IEnumerable<Note> Notes();
}
