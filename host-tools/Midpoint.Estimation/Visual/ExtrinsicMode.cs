namespace Midpoint.Estimation;

/// <summary>What is done with the stated pose of the cameras on the body.</summary>
public enum ExtrinsicMode
{
    /// <summary>Refined as far as the motion reveals it. A rotation that is plainly wrong is replaced.</summary>
    Refine,

    /// <summary>Taken as exact.</summary>
    Fixed,

    /// <summary>The stated rotation is ignored: the estimator waits until turns about two axes have revealed it.</summary>
    Find,
}
