using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;

namespace Credibility.Batch.Generating;

/// <summary>
/// Customers by products. A risk is a cell, and each customer has five products, drawn at random. A row's place has its customer
/// where a nested book has the region, and its product for the class.
/// </summary>
internal sealed class CrossedKeys(BookPlan plan, int capacity)
    : BookKeys(plan, capacity, (Factors[0], KeyType.Int64, false), (Factors[1], KeyType.Int32, true))
{
    public const int CellsPerCustomer = 5;
    private const int CellsPerProduct = 500;
    private const int FewestProducts = 20;

    private readonly RandomStream _firstProducts = new(plan.Seed, 101);
    private readonly RandomStream _strides = new(plan.Seed, 102);

    public static IReadOnlyList<string> Factors { get; } = ["customer", "product"];

    public static long Products(BookPlan plan) => Math.Max(plan.Risks / CellsPerProduct, FewestProducts);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Fill(long position, Span<RowPlace> rows, int start)
    {
        var cell = new RowPlace(-1, 0, 0, 0);
        Key customerName = default, productName = default;
        for (int i = 0; i < rows.Length; i++)
        {
            (long risk, long period) = Locate(position + i);
            if (risk != cell.Risk)
            {
                cell = CellOf(risk);
                customerName = Name('C', 12, cell.Region + 1);
                productName = Name('P', 10, cell.Class + 1);
            }

            rows[i] = cell with { Period = (int)period };
            Columns[0].Values[start + i] = customerName;
            Columns[1].Values[start + i] = productName;
            Columns[2].Values[start + i] = Key.FromInteger(RowPlace.FirstYear + period);
        }
    }

    /// <summary>A customer's strides add up to less than one round of the products, so none is met twice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private RowPlace CellOf(long risk)
    {
        ulong products = (ulong)Products(Plan);
        (long customer, long steps) = Math.DivRem(risk, CellsPerCustomer);
        ulong stride = 1 + (_strides.Bits(customer) % (products / CellsPerCustomer));
        ulong product = ((_firstProducts.Bits(customer) % products) + ((ulong)steps * stride)) % products;
        return new RowPlace(risk, customer, (long)product, 0);
    }
}
