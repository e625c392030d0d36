namespace Midpoint.Optimization;

/// <summary>
/// A linear map T from steps at the blocks' current values to steps at their first estimates. If it takes each direction
/// that cannot be observed here to the same one there, first estimates can be renewed without inventing information.
/// </summary>
public interface IPriorTransport
{
    /// <summary>
    /// Called first, with the prior's blocks in the order of its columns and their first estimates still in place.
    /// </summary>
    void Begin(ReadOnlySpan<ParameterBlock> blocks);

    /// <summary>Replaces a row a of the prior's Jacobian by aT.</summary>
    void Apply(Span<double> row);
}
