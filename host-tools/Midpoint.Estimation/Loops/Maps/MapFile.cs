using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using Midpoint.Estimation.Loops.Maps;
using Midpoint.Geometry;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Loops;

/// <summary>Stores maps: a signature, a version, the body's length and its CRC-32, then the body.</summary>
public static class MapFile
{
    private const int Version = 1, VersionAt = 8, LengthAt = 12, ChecksumAt = 20, HeaderSize = 24;
    private const string Remake = "Copy it again from its source, or make a new one with --save-map.";

    private static ReadOnlySpan<byte> Signature => "MIDPTMAP"u8;

    /// <summary>Reads a map.</summary>
    /// <exception cref="InputException">The file is missing, is no map, is of a later version, or is damaged.</exception>
    public static PlaceMap Load(string path)
    {
        try
        {
            using FileStream file = File.OpenRead(path);
            CheckHeader(file, path);
            file.Position = HeaderSize;
            using var reader = new BinaryReader(file);
            PlaceMap map = MapFormat.Read(reader);
            return file.Position == file.Length ? map : throw new InvalidDataException();
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
        {
            throw new InputException(path, null, "The map holds values that no run writes.", Remake);
        }
        catch (Exception error) when (IsFileFault(error))
        {
            string problem = Directory.Exists(path) ? "This is a folder, not a map."
                : File.Exists(path) ? $"The map cannot be read: {error.Message}" : "The map does not exist.";
            throw new InputException(path, null, problem, "Name a file that --save-map wrote.");
        }
    }

    /// <summary>Checks, before a long run, that <see cref="Save"/> can write here and would replace nothing but a map.</summary>
    /// <exception cref="InputException">It could not, or would.</exception>
    public static void CheckTarget(string path) => WithPartial(path, (_, _) => { });

    /// <summary>
    /// Writes a map beside its place and then renames it, so that the file is the old map or the new, and always whole.
    /// </summary>
    /// <exception cref="InputException">The file cannot be written, or is something other than a map.</exception>
    public static void Save(PlaceMap map, string path) => WithPartial(path, (file, target) =>
    {
        Span<byte> header = stackalloc byte[HeaderSize];
        file.Write(header);
        using var writer = new BinaryWriter(file, Encoding.ASCII, leaveOpen: true);
        MapFormat.Write(map, writer);
        Signature.CopyTo(header);
        BinaryPrimitives.WriteInt32LittleEndian(header[VersionAt..], Version);
        BinaryPrimitives.WriteInt64LittleEndian(header[LengthAt..], file.Length - HeaderSize);
        BinaryPrimitives.WriteUInt32LittleEndian(header[ChecksumAt..], ChecksumOfBody(file));
        file.Position = 0;
        file.Write(header);
        file.Flush(flushToDisk: true);
        File.Move(file.Name, target, overwrite: true);
    });

    /// <summary>Writes a map's landmarks as an ASCII PLY point cloud, in metres with z up.</summary>
    public static void WritePly(PlaceMap map, Stream stream)
    {
        using var writer = new StreamWriter(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write(Invariant($"ply\nformat ascii 1.0\nelement vertex {map.Landmarks().Count()}\n"));
        writer.Write("property float x\nproperty float y\nproperty float z\nend_header\n");
        foreach (Vector3D point in map.Landmarks())
        {
            writer.Write(Invariant($"{point.X:F4} {point.Y:F4} {point.Z:F4}\n"));
        }
    }

    private static bool IsFileFault(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException;

    private static uint ChecksumOfBody(FileStream file)
    {
        var checksum = new Crc32();
        file.Position = HeaderSize;
        checksum.Append(file);
        return checksum.GetCurrentHashAsUInt32();
    }

    private static void CheckHeader(FileStream file, string path)
    {
        Span<byte> header = stackalloc byte[HeaderSize];
        int read = file.ReadAtLeast(header, HeaderSize, throwOnEndOfStream: false);
        if (!header.StartsWith(Signature))
        {
            throw new InputException(
                path, null, read == 0 ? "The file is empty." : "This is not a Midpoint map.", "Name a file that --save-map wrote.");
        }

        int version = BinaryPrimitives.ReadInt32LittleEndian(header[VersionAt..]);
        long length = BinaryPrimitives.ReadInt64LittleEndian(header[LengthAt..]);
        if (read == HeaderSize && version != Version)
        {
            throw new InputException(
                path, null, $"The map is of version {version}, and this Midpoint reads version {Version}.",
                "Update Midpoint, or make the map again.");
        }

        if (read < HeaderSize || file.Length - HeaderSize < length)
        {
            throw new InputException(path, null, $"The map is cut short, after {file.Length} bytes.", Remake);
        }

        if (file.Length - HeaderSize != length
            || ChecksumOfBody(file) != BinaryPrimitives.ReadUInt32LittleEndian(header[ChecksumAt..]))
        {
            throw new InputException(path, null, "The map is damaged: its checksum does not match.", Remake);
        }
    }

    /// <summary>Gives an action a new file beside the target, and the target with links followed. Deletes what it leaves.</summary>
    private static void WithPartial(string path, Action<FileStream, string> action)
    {
        try
        {
            var entry = new FileInfo(path);
            string target = entry.LinkTarget is null ? entry.FullName : entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
            if (Directory.Exists(target) || Path.EndsInDirectorySeparator(target) || (File.Exists(target) && !BeginsAsMap(target)))
            {
                throw new InputException(
                    path, null, "This is not a map, and saving one would replace it.", "Give --save-map another file name.");
            }

            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            string partial = $"{target}.{Guid.NewGuid():N}.partial";
            try
            {
                using var file = new FileStream(partial, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete);
                action(file, target);
            }
            finally
            {
                File.Delete(partial);
            }
        }
        catch (Exception error) when (IsFileFault(error))
        {
            throw new InputException(path, null, $"The map cannot be written: {error.Message}",
                "Give --save-map a file in a folder that you can write to.");
        }
    }

    /// <summary>An empty file counts, as scripts make one to reserve a name; a device or a pipe does not.</summary>
    private static bool BeginsAsMap(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete);
        Span<byte> start = stackalloc byte[Signature.Length];
        return file.CanSeek && !path.StartsWith("/dev/null", StringComparison.Ordinal)
            && Signature.StartsWith(start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)]);
    }
}
