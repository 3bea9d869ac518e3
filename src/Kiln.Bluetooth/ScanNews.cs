namespace Kiln.Bluetooth;

/// <summary>Passes on only those advertisements of a scan that say something new.</summary>
internal sealed class ScanNews(Action<Advertisement> heard)
{
    private readonly Dictionary<string, Advertisement> _last = [];

    public void Hear(Advertisement advertisement)
    {
        if (!advertisement.SaysTheSameAs(_last.GetValueOrDefault(advertisement.Address)))
        {
            _last[advertisement.Address] = advertisement;
            heard(advertisement);
        }
    }
}
