namespace Ceteris.Panels;

/// <summary>The units that a treated cohort is compared with.</summary>
public enum ControlGroup
{
    /// <summary>Those that are never treated.</summary>
    Never,

    /// <summary>Those too that are treated only after the periods compared.</summary>
    NotYet,
}
