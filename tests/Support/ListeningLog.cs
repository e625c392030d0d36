namespace Midpoint.Tests.Support;

/// <summary>A log that tells another thread on which address a program has begun to listen.</summary>
internal sealed class ListeningLog() : StringWriter(System.Globalization.CultureInfo.InvariantCulture)
{
    private const string Announcement = "Listening on ";

    private readonly TaskCompletionSource<string> _address = new();

    public string WaitForAddress() =>
        _address.Task.Wait(TimeSpan.FromMinutes(2)) ? _address.Task.Result : throw new TimeoutException(ToString());

    public override void WriteLine(string? value)
    {
        base.WriteLine(value);
        if (value?.StartsWith(Announcement, StringComparison.Ordinal) == true)
        {
            _address.TrySetResult(value[Announcement.Length..]);
        }
    }
}
