using Midpoint.Geometry;

namespace Midpoint.Sensors;

/// <summary>A place on WGS 84.</summary>
/// <param name="Altitude">Above the ellipsoid, in metres.</param>
public readonly record struct GeodeticPoint(double LatitudeDegrees, double LongitudeDegrees, double Altitude);

/// <summary>A Cartesian frame with x east, y north and z up at its origin. The conversions are exact at any distance.</summary>
public sealed class LocalTangentFrame
{
    private const double EquatorialRadius = 6378137;
    private const double Flattening = 1 / 298.257223563;
    private const double EccentricitySquared = Flattening * (2 - Flattening);

    private readonly Vector3D _originInEarth;
    private readonly Matrix3D _localFromEarth;

    /// <summary>The frame whose origin is at a place.</summary>
    public LocalTangentFrame(GeodeticPoint origin)
    {
        Origin = origin;
        _originInEarth = EarthCentred(origin);
        _localFromEarth = EastNorthUp(origin);
    }

    /// <summary>Where the frame's origin is.</summary>
    public GeodeticPoint Origin { get; }

    /// <summary>A place's coordinates in this frame, in metres.</summary>
    public Vector3D ToLocal(GeodeticPoint point) => _localFromEarth * (EarthCentred(point) - _originInEarth);

    /// <summary>The place at a point of this frame.</summary>
    public GeodeticPoint ToGeodetic(Vector3D local)
    {
        Vector3D earth = _originInEarth + _localFromEarth.TransposeTimes(local);
        double fromAxis = Math.Sqrt(earth.X * earth.X + earth.Y * earth.Y);
        double latitude = Math.Atan2(earth.Z, fromAxis * (1 - EccentricitySquared));

        // Each pass gains more than two digits, at the poles too.
        for (int pass = 0; pass < 6; pass++)
        {
            double sine = Math.Sin(latitude);
            latitude = Math.Atan2(earth.Z + EccentricitySquared * NormalRadius(sine) * sine, fromAxis);
        }

        var (sin, cos) = Math.SinCos(latitude);
        double altitude = fromAxis * cos + earth.Z * sin - EquatorialRadius * EquatorialRadius / NormalRadius(sin);
        return new(double.RadiansToDegrees(latitude), double.RadiansToDegrees(Math.Atan2(earth.Y, earth.X)), altitude);
    }

    /// <summary>Turns east, north and up at another place into this frame's axes.</summary>
    public Matrix3D AxesAt(GeodeticPoint point) => _localFromEarth * EastNorthUp(point).Transposed();

    private static double NormalRadius(double sineOfLatitude) =>
        EquatorialRadius / Math.Sqrt(1 - EccentricitySquared * sineOfLatitude * sineOfLatitude);

    private static Vector3D EarthCentred(GeodeticPoint point)
    {
        Vector3D up = EastNorthUp(point).Row2;
        double radius = NormalRadius(up.Z);
        return up * (radius + point.Altitude) - Vector3D.UnitZ * (EccentricitySquared * radius * up.Z);
    }

    private static Matrix3D EastNorthUp(GeodeticPoint point)
    {
        var (sinLatitude, cosLatitude) = Math.SinCos(double.DegreesToRadians(point.LatitudeDegrees));
        var (sinLongitude, cosLongitude) = Math.SinCos(double.DegreesToRadians(point.LongitudeDegrees));
        var east = new Vector3D(-sinLongitude, cosLongitude, 0);
        var up = new Vector3D(cosLatitude * cosLongitude, cosLatitude * sinLongitude, sinLatitude);
        return new(east, up.Cross(east), up);
    }
}
