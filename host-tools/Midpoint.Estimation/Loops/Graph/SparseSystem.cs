using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Midpoint.Estimation.Loops.Graph;

/// <summary>
/// A symmetric positive definite system of 4x4 blocks with a graph's pattern, solved by block LDLᵀ. Nodes are eliminated
/// least connected first, which keeps the fill small; the pattern is worked out once and serves every iteration.
/// </summary>
internal sealed class SparseSystem
{
    /// <summary>Each node's turn in the elimination. All other arrays are in that order.</summary>
    private readonly int[] _rank;

    /// <summary>For each row, the later rows that it is joined to, rising.</summary>
    private readonly int[][] _later;
    private readonly int[] _starts;
    private readonly Block4[] _diagonal, _upper;
    private readonly Vector256<double>[] _right;

    public SparseSystem(int nodes, ReadOnlySpan<Edge> edges)
    {
        (_rank, _later, _starts) = (new int[nodes], new int[nodes][], new int[nodes + 1]);
        Order(edges);
        for (int row = 0; row < nodes; row++)
        {
            foreach (ref int node in _later[row].AsSpan())
            {
                node = _rank[node];
            }

            Array.Sort(_later[row]);
            _starts[row + 1] = _starts[row] + _later[row].Length;
        }

        (_diagonal, _upper, _right) = (new Block4[nodes], new Block4[_starts[nodes]], new Vector256<double>[nodes]);
    }

    public void Clear()
    {
        Array.Clear(_diagonal);
        Array.Clear(_upper);
        Array.Clear(_right);
    }

    public ref Block4 Diagonal(int node) => ref _diagonal[_rank[node]];

    /// <summary>A node's right-hand side, and after <see cref="Solve"/> its part of the solution.</summary>
    public ref Vector256<double> Right(int node) => ref _right[_rank[node]];

    /// <summary>Adds to the block in one node's rows and another's columns, and so to its mirror image.</summary>
    public void Add(int rowNode, int columnNode, in Block4 block)
    {
        int row = Math.Min(_rank[rowNode], _rank[columnNode]), column = Math.Max(_rank[rowNode], _rank[columnNode]);
        _upper[_starts[row] + Array.BinarySearch(_later[row], column)] += row == _rank[rowNode] ? block : block.Transposed();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve()
    {
        for (int row = 0; row < _rank.Length; row++)
        {
            int[] later = _later[row];
            Span<Block4> blocks = _upper.AsSpan(_starts[row], later.Length);
            Block4 inverse = _diagonal[row] = _diagonal[row].Inverse();
            for (int i = 0; i < later.Length; i++)
            {
                Block4 factor = (inverse * blocks[i]).Transposed();
                _diagonal[later[i]] -= factor * blocks[i];
                _right[later[i]] -= factor * _right[row];

                // The target row's pattern holds all that is left of this one's.
                int[] columns = _later[later[i]];
                Span<Block4> target = _upper.AsSpan(_starts[later[i]], columns.Length);
                for (int j = i + 1, at = 0; j < later.Length; j++)
                {
                    while (columns[at] != later[j])
                    {
                        at++;
                    }

                    target[at] -= factor * blocks[j];
                }
            }
        }

        for (int row = _rank.Length - 1; row >= 0; row--)
        {
            Vector256<double> rest = _right[row];
            for (int i = 0; i < _later[row].Length; i++)
            {
                rest -= _upper[_starts[row] + i] * _right[_later[row][i]];
            }

            _right[row] = _diagonal[row] * rest;
        }
    }

    /// <summary>Minimum degree: eliminating a node joins all its neighbours to one another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Order(ReadOnlySpan<Edge> edges)
    {
        List<int>?[] neighbours = [.. _rank.Select(_ => new List<int>())];
        foreach (Edge edge in edges)
        {
            if (!neighbours[edge.From]!.Contains(edge.To))
            {
                neighbours[edge.From]!.Add(edge.To);
                neighbours[edge.To]!.Add(edge.From);
            }
        }

        long Priority(int node) => ((long)neighbours[node]!.Count << 32) | (uint)node;
        var queue = new PriorityQueue<int, long>(Enumerable.Range(0, _rank.Length).Select(node => (node, Priority(node))));
        int[] marks = new int[_rank.Length];
        int row = 0, mark = 0;
        while (queue.TryDequeue(out int node, out long priority))
        {
            if (neighbours[node] is not { } joined || priority != Priority(node))
            {
                continue;
            }

            int[] clique = _later[row] = [.. joined];
            (_rank[node], neighbours[node]) = (row++, null);
            foreach (int member in clique)
            {
                List<int> own = neighbours[member]!;
                own.Remove(node);
                marks[member] = ++mark;
                foreach (int known in CollectionsMarshal.AsSpan(own))
                {
                    marks[known] = mark;
                }

                foreach (int other in clique)
                {
                    if (marks[other] != mark)
                    {
                        own.Add(other);
                    }
                }

                queue.Enqueue(member, Priority(member));
            }
        }
    }
}
