#pragma once

#include <comoving/geometry/shapes/zero_set/box_survey.h>
#include <comoving/numerics/contours.h>

#include <boost/functional/hash.hpp>

#include <unordered_map>

namespace comoving::zero_set
{
  /**
   * A quadtree over the whole Horizon. A cell is divided until it certainly
   * holds no zero or only one flat arc, so the signs at the nodes show every
   * curve, as in the method of Plantinga and Vegter.
   */
  class SignTree
  {
  public:
    /** Along the curves in the frame, the cells are those of such a grid. */
    static constexpr unsigned int n_frame_nodes = 300;

    /** The @p frame is where the shape is expected. */
    SignTree(const Field<2> &f, const Box<2> &frame);

    enum class Verdict
    {
      certain,
      /** Undecided, but too small to matter, as at a corner. */
      tiny,
      /** The search gave up, on a cell no larger than the frame's. */
      fine,
      coarse
    };

    /** An edge that a curve cuts, and the cell that it enters there. */
    struct Cut
    {
      Point<2> inside, outside;
      Verdict  verdict;
    };

    /** The cuts of one curve, in order. */
    struct Chain
    {
      std::vector<Cut> cuts;
      bool             is_closed;
    };

    /** The inside is to the left of each chain. */
    std::vector<Chain>
    chains() const;

    std::vector<Box<2>>
    undecided_cells(double least_diagonal) const;

    const Horizon<2> horizon;

  private:
    /** The row and the column in the frame's grid. Both are exact. */
    using Node = std::pair<double, double>;

    using Tracer = ContourTracer<Node>;

    struct Cell
    {
      /** Counterclockwise. */
      std::array<Node, 4>
      corners() const
      {
        const auto [row, column] = corner;
        return {{corner,
                 {row, column + width},
                 {row + width, column + width},
                 {row + width, column}}};
      }

      std::array<Cell, 4>
      children() const
      {
        const double half = width / 2;
        const auto   at   = Cell{corner, half}.corners();
        return {{{at[0], half}, {at[1], half}, {at[2], half}, {at[3], half}}};
      }

      Node    corner;
      double  width;
      Verdict verdict = Verdict::certain;
    };

    Point<2>
    point(const Node &node) const;

    Box<2>
    box_of(const Cell &cell) const;

    bool
    is_in_frame(const Cell &cell) const;

    /** Whether the cell can be divided; if so, that is paid for. */
    bool
    afford_division(Cell &cell);

    void
    grow_from(const Cell &root);

    /** Divides the cells that the curves enter more than once. */
    void
    separate_arcs();

    void
    add_leaf(const Cell &cell);

    std::vector<Tracer::Cut>
    cuts_around(const Cell &cell) const;

    const Field<2>    &f;
    const Point<2>     origin;
    const Tensor<1, 2> spacing;
    std::vector<Cell>  leaves;

    std::unordered_map<Node, bool, boost::hash<Node>> is_inside;

    /** Outside the frame and in it, so that neither starves the other. */
    std::array<unsigned int, 2> n_divisions = {};
  };

  /** A box that just covers what a few grids around @p guess see. */
  Box<2>
  frame_around_shape(const Field<2> &f, const Point<2> &guess);
} // namespace comoving::zero_set
