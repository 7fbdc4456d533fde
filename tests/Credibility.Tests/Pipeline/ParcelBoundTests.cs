using Credibility.Pipeline.Scan;

namespace Credibility.Tests.Pipeline;

public sealed class BufferBoundTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_later_slice_does_not_take_the_spare_buffer(bool waits)
    {
        const int MaxBuffers = 2, BuffersInSlice = 200;
        int created = 0;
        using var queue = new ExchangeQueue(2, [_ => Thread.Sleep(1), _ => Thread.Sleep(1)], MaxBuffers, Create, () => waits);
        await Task.WhenAll(Task.Run(() => Read(0)), Task.Run(() => Read(1)));
        Assert.InRange(created, 1, MaxBuffers + 1);

        ExchangeBuffer Create()
        {
            created++;
            return new ExchangeBuffer(64, 1);
        }

        void Read(int slice)
        {
            for (int left = BuffersInSlice; left > 0; left--)
            {
                ExchangeBuffer buffer = queue.Rent(slice);
                Thread.Sleep(1);
                queue.Send(buffer, isLast: left == 1);
            }

            queue.Finish();
        }
    }
}
