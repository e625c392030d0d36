using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Checks;

/// <summary>What a <see cref="TurnCheck"/> sees of a recording, and where it reports.</summary>
/// <param name="Imu">The IMU's name.</param>
internal sealed record CheckedRecording(string Imu, ImuSurvey Survey, FindingLog Log);
