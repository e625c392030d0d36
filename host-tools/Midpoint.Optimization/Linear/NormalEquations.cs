using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>The dense [H g] over the blocks that have been given a column. Only the upper triangle of H is kept.</summary>
internal sealed class NormalEquations
{
    public DenseMatrix Matrix { get; } = new();

    public int Size => Matrix.Rows;

    public void Reset(int size) => Matrix.Reset(size, size + 1);

    /// <summary>Adds a local [H g] whose columns are those of <paramref name="blocks"/>, one after the other, then g.</summary>
    public void Add(ReadOnlySpan<ParameterBlock> blocks, DenseMatrix local)
    {
        int size = Size, gradient = local.Columns - 1;
        for (int a = 0, top = 0; a < blocks.Length; top += blocks[a++].Size)
        {
            int row = blocks[a].Column, height = blocks[a].Size;
            if ((uint)row >= (uint)size)
            {
                continue;
            }

            for (int b = a, left = top, width; b < blocks.Length; left += width)
            {
                // Neighbours here that are neighbours there too are added as one run.
                int column = blocks[b].Column;
                width = blocks[b++].Size;
                while (b < blocks.Length && column >= row && blocks[b].Column == column + width && column + width < size)
                {
                    width += blocks[b++].Size;
                }

                if ((uint)column < (uint)size)
                {
                    AddPart(local, top, left, height, width, row, column);
                }
            }

            for (int i = 0; i < height; i++)
            {
                Matrix[row + i, size] += local[top + i, gradient];
            }
        }
    }

    /// <summary>xᵀHx.</summary>
    public double Quadratic(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int i = 0; i < Size; i++)
        {
            Span<double> row = Matrix.Row(i);
            sum += x[i] * (row[i] * x[i] + 2 * DenseKernels.Dot(row[(i + 1)..Size], x[(i + 1)..Size]));
        }

        return sum;
    }

    private void AddPart(DenseMatrix local, int top, int left, int height, int width, int row, int column)
    {
        for (int i = 0; i < height; i++)
        {
            Span<double> source = local.Row(top + i).Slice(left, width);
            if (column >= row)
            {
                DenseKernels.AddScaled(1, source, Matrix.Row(row + i).Slice(column, width));
                continue;
            }

            for (int j = 0; j < width; j++)
            {
                Matrix[column + j, row + i] += source[j];
            }
        }
    }
}
