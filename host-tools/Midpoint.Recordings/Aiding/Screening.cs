using Midpoint.Recordings.Checks;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Aiding;

/// <summary>Checks the sensors that a run can do without, ahead of the others, so that an unfit one never enters the rig.</summary>
internal static class Screening
{
    /// <summary>The sources that stay.</summary>
    /// <param name="streams">The IMU first.</param>
    public static SensorSource[] Run(IReadOnlyList<SensorStream> streams, Rig rig, ImuSurvey survey, FindingLog log)
    {
        SensorStream[] dispensable = [.. streams.Where(stream => stream.Source.IsDispensable)];
        bool comparesWithImu = dispensable.Length > 0 && IsSound(streams[0].Source, rig.Imu, survey);
        foreach (SensorStream stream in dispensable)
        {
            ClockCheck.Run(stream, survey, log);
            if (comparesWithImu && !stream.IsRefused)
            {
                ((AidFormat)stream.Source.Kind).Check(new CheckedAid(stream, rig.Aids[stream.Index], survey, log));
            }
        }

        return [.. streams.Except(dispensable.Where(stream => stream.IsRefused || !stream.Read().Any()))
            .Select(stream => stream.Source)];
    }

    /// <summary>A faulty IMU must not get another sensor blamed. Its own findings are reported with the other checks.</summary>
    private static bool IsSound(SensorSource imu, ImuCalibration calibration, ImuSurvey survey)
    {
        var unreported = new FindingLog();
        if (new ImuCheck(survey, imu, unreported).Run(calibration.Noise))
        {
            new MirrorCheck(survey.Blocks, imu.Name, unreported).Report(gyroscopeIsRight: false);
        }

        return !unreported.HasErrors;
    }
}
