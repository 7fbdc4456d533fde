using Credibility.Batch.Scanning;

namespace Credibility.Tests.Pipeline;

public sealed class ParcelBoundTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_later_slice_does_not_take_the_spare_parcel(bool waits)
    {
        const int MostParcels = 2, ParcelsInSlice = 200;
        int created = 0;
        using var queue = new ParcelQueue(2, [_ => Thread.Sleep(1), _ => Thread.Sleep(1)], MostParcels, Create, () => waits);
        await Task.WhenAll(Task.Run(() => Read(0)), Task.Run(() => Read(1)));
        Assert.InRange(created, 1, MostParcels + 1);

        Parcel Create()
        {
            created++;
            return new Parcel(64, 1);
        }

        void Read(int slice)
        {
            for (int left = ParcelsInSlice; left > 0; left--)
            {
                Parcel parcel = queue.Rent(slice);
                Thread.Sleep(1);
                queue.Send(parcel, isLast: left == 1);
            }

            queue.Finish();
        }
    }
}
