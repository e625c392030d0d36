namespace Midpoint.Recordings.Common;

/// <summary>The sizes past which input is refused. docs/recordings.md lists them for users.</summary>
internal static class Limits
{
    public const int LineBytes = 64 * 1024;
    public const int Columns = 512;
    public const int TracksPerFrame = 20_000;
    public const int ImageSide = 8192;
    public const int YamlBytes = 1024 * 1024;
    public const int YamlDepth = 16;
    public const int YamlValues = 50_000;
    public const int BagChunkBytes = 256 * 1024 * 1024;
    public const int BagTopics = 10_000;

    /// <summary>No reading in SI units comes near this, and its square is still finite in single precision.</summary>
    public const double Value = 1e15;
}
