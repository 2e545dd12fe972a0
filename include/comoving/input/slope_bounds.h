#pragma once

#include <comoving/input/formula_graph.h>

#include <array>
#include <optional>
#include <vector>

namespace comoving
{
  /**
   * Encloses the values and the derivatives of a formula on a box of its
   * variables. A kink has all the slopes between those of its two sides, and a
   * step counts as a ramp across the box.
   */
  class SlopeBounds
  {
  public:
    /** The @p expression must outlive this object. */
    explicit SlopeBounds(const Expression &expression);

    /**
     * Looks at a box, with one interval for each variable, and returns the
     * bounds of the formula. Unlike Expression::bounds(), they stay close
     * across the cut of atan2.
     */
    Interval
    on_box(const Interval *box);

    /**
     * The derivative on the last box, along any vector within @p direction,
     * which has one interval for each variable.
     */
    Interval
    slope(const Interval *direction);

    /** Whether the formula may jump in the last box. */
    bool
    may_jump();

  private:
    /** The formula, with atan2 continued across its cut from one side. */
    struct Sheet
    {
      std::vector<Interval> ranges;

      /** A node that matters in the box, and its derivatives by operand. */
      struct Link
      {
        unsigned int            node;
        std::array<Interval, 3> partials;
      };

      /** From the root down; empty until a slope is asked for. */
      std::vector<Link> links;
    };

    /** Has the range of a function's argument, and then its own. */
    using Derivative = Interval (*)(const Interval &, const Interval &);

    void
    enclose(const Interval *box, double angle_of_cut, Sheet &sheet);

    void
    differentiate(Sheet &sheet);

    std::array<Interval, 3>
    partials_of(unsigned int index, const std::vector<Interval> &ranges);

    const FormulaGraph     &graph;
    std::vector<Derivative> derivatives;
    std::array<Sheet, 2>    sheets;
    std::vector<Interval>   slopes;

    /** The node whose zero is the cut, if the second sheet is in use. */
    std::optional<unsigned int> cut;
    bool                        has_jump = false;
  };
} // namespace comoving
