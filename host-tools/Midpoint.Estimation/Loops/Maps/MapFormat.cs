using System.Numerics;
using Midpoint.Estimation.Loops.Graph;
using Midpoint.Geometry;
using Midpoint.Vision;

namespace Midpoint.Estimation.Loops.Maps;

/// <summary>The body of a map file, little-endian: its places, then its edges. docs/loops.md gives the layout.</summary>
internal static class MapFormat
{
    /// <summary>No position or variance is this large, and squares of it are still finite in single precision.</summary>
    private const double Huge = 1e12;

    public static void Write(PlaceMap map, BinaryWriter writer)
    {
        writer.Write(map.Count);
        for (int place = 0; place < map.Count; place++)
        {
            (ReadOnlyMemory<Feature> features, _, Rotation attitude) = map[place];
            writer.Write(map.Graph.Parts[place]);
            Write(writer, map.Graph.Poses[place]);
            Write(writer, attitude.W, attitude.X, attitude.Y, attitude.Z);
            writer.Write(features.Length);
            foreach (Feature feature in features.Span)
            {
                for (int word = 0; word < 4; word++)
                {
                    writer.Write(feature.Descriptor[word]);
                }

                for (int axis = 0; axis < 3; axis++)
                {
                    writer.Write(feature.Point[axis]);
                }
            }
        }

        writer.Write(map.Graph.Edges.Count);
        foreach (Edge edge in map.Graph.Edges)
        {
            writer.Write(edge.From);
            writer.Write(edge.To);
            Write(writer, edge.Measured);
            Write(writer, edge.Drift.Position, edge.Drift.Yaw, edge.Drift.Path, edge.Scatter.Position, edge.Scatter.Yaw);
        }
    }

    /// <exception cref="InvalidDataException">A value is one that no map holds.</exception>
    public static PlaceMap Read(BinaryReader reader)
    {
        var map = new PlaceMap();
        List<int> parts = map.Graph.Parts;
        for (int places = ReadBelow(reader, DescriptorIndex.MostImages); map.Count < places;)
        {
            int part = ReadBelow(reader, map.Count + 1);
            YawPose pose = ReadPose(reader);
            (Vector3D first, double last) = ReadPose(reader);
            Require((part == map.Count || parts[part] == part) && Math.Abs(first.SquaredLength + last * last - 1) < 1e-6);
            var landmarks = new Feature[ReadBelow(reader, TrackerOptions.MostTracks + 1)];
            foreach (ref Feature landmark in landmarks.AsSpan())
            {
                landmark = new(
                    new(reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64()),
                    new Vector3(reader.ReadSingle(), reader.ReadSingle(), reader.ReadSingle()));
                Require(landmark.Position.Length < Huge);
            }

            map.Add(landmarks, Rotation.FromQuaternion(first.X, first.Y, first.Z, last), pose, part);
        }

        for (int edges = ReadBelow(reader, int.MaxValue); edges > 0; edges--)
        {
            var edge = new Edge(
                ReadBelow(reader, map.Count), ReadBelow(reader, map.Count), ReadPose(reader),
                new Drift(ReadNumber(reader), ReadNumber(reader), ReadNumber(reader)),
                new Drift(ReadNumber(reader), ReadNumber(reader), 0));
            Require(edge.From != edge.To && parts[edge.From] == parts[edge.To]);
            Require(edge.Drift is { Position: > 1 / Huge, Yaw: > 1 / Huge, Path: >= 0 });
            Require(edge.Scatter is { Position: >= 0, Yaw: >= 0 });
            map.Graph.Add(edge);
        }

        return map;
    }

    private static void Write(BinaryWriter writer, in YawPose pose) =>
        Write(writer, pose.Position.X, pose.Position.Y, pose.Position.Z, pose.Yaw);

    private static void Write(BinaryWriter writer, params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            writer.Write(value);
        }
    }

    private static YawPose ReadPose(BinaryReader reader) =>
        new(new(ReadNumber(reader), ReadNumber(reader), ReadNumber(reader)), ReadNumber(reader));

    private static double ReadNumber(BinaryReader reader)
    {
        double value = reader.ReadDouble();
        Require(Math.Abs(value) < Huge);
        return value;
    }

    private static int ReadBelow(BinaryReader reader, int limit)
    {
        int value = reader.ReadInt32();
        Require(value >= 0 && value < limit);
        return value;
    }

    private static void Require(bool condition)
    {
        if (!condition)
        {
            throw new InvalidDataException();
        }
    }
}
