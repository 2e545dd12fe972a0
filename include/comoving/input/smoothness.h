#pragma once

#include <comoving/input/formula_graph.h>

#include <optional>
#include <vector>

namespace comoving
{
  /**
   * Judges how far a formula is from a polynomial on a box of its variables.
   * It takes no samples, so nothing can hide between them.
   *
   * Each node of the graph is taken as a smooth part plus a rough one. Of the
   * smooth part we follow the growth: how much it changes when the variables
   * stray into the complex plane. By Bernstein's theorem, polynomials then
   * approximate it to within that growth times a damping, which falls
   * geometrically with their degree. A node for which that says less than its
   * range does is rough: a narrow peak, a jump, a kink or a singularity.
   *
   * The results are estimates, as the slopes of functions are secants.
   */
  class Smoothness
  {
  public:
    /** What the polynomials of some degree can follow. */
    struct Resolution
    {
      /** How far the variables stray, in half widths of the box. */
      double reach;
      double damping;
    };

    /** The surface on which a node of the graph has a given value. */
    struct Cut
    {
      unsigned int node;
      double       value;
    };

    struct Estimate
    {
      /** How far the smooth part is from a polynomial. */
      double smooth;

      /** The height of the rough part. */
      double rough;
    };

    /** The @p expression must outlive this object. */
    explicit Smoothness(const Expression &expression);

    /** Looks at a box, with one interval for each variable. */
    Estimate
    on_box(const Interval *box, const Resolution &resolution);

    /**
     * If the formula jumps or kinks on just one smooth surface in the box of
     * the last on_box(), that surface and the estimate for either side of it.
     */
    std::optional<std::pair<Cut, Estimate>>
    beside_cut();

    /**
     * The height of the rough part as one @p variable runs through its
     * interval, and the others stay anywhere in theirs. A feature that merely
     * travels through the box does not count.
     */
    double
    roughness_along(unsigned int                 variable,
                    const std::vector<Interval> &box,
                    const Resolution            &resolution);

    /** The bounds of the formula on the last box. */
    Interval
    range() const
    {
      return ranges[graph.root];
    }

  private:
    struct Part
    {
      double growth = 0;
      double rough  = 0;

      /** 2 stands for several, or for one that is not smooth. */
      unsigned int n_cuts = 0;
      Cut          cut    = {};
    };

    Estimate
    judge_all();

    Part
    judge(unsigned int index) const;

    /** For a node that has a jump or kink in the box. */
    Part
    judge_switch(unsigned int index, const Cut &cut) const;

    /** Where a node jumps or kinks; the value is NaN if not in one place. */
    std::optional<Cut>
    switch_of(unsigned int index) const;

    /** How much a smooth node changes if its operands do by so much. */
    double
    change_of(unsigned int index, double first, double second) const;

    /** What is rough in a node's operands, passed on to it. */
    double
    inherited_roughness(unsigned int index) const;

    /** The roughness of a node that polynomials cannot follow. */
    double
    own_roughness(unsigned int index) const;

    static void
    merge_cuts(Part &part, const Part &other);

    const FormulaGraph   &graph;
    std::vector<Interval> ranges;
    std::vector<Part>     parts;
    Resolution            resolution    = {};
    bool                  follows_a_cut = false;

    /** For roughness_along(): its variable, and the ranges at its two ends. */
    std::optional<unsigned int> running_variable;
    std::vector<Interval>       end_ranges[2];
  };
} // namespace comoving
