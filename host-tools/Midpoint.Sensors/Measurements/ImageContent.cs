namespace Midpoint.Sensors;

/// <summary>An image in the form in which its source has it, so that decoding can wait for the thread that tracks.</summary>
public abstract record ImageContent;

/// <summary>A PNG or JPEG file.</summary>
public sealed record ImageFile(string Path) : ImageContent;

/// <summary>The bytes of a PNG or JPEG file.</summary>
/// <param name="Origin">Where the bytes came from, for error messages.</param>
public sealed record EncodedImage(ReadOnlyMemory<byte> Bytes, string Origin) : ImageContent;

/// <summary>Decoded pixels: one byte each, row after row, with no padding.</summary>
public sealed record GrayImage(int Width, int Height, ReadOnlyMemory<byte> Pixels) : ImageContent;
