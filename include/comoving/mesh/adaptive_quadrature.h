#pragma once

#include <comoving/mesh/data_arguments.h>
#include <comoving/mesh/gauss_rule.h>
#include <comoving/mesh/line_rule.h>
#include <comoving/mesh/patch.h>

#include <mpi.h>

namespace comoving
{
  /**
   * Integrates an Expression times the shape functions of cells or faces, to a
   * tolerance relative to the integral of its absolute value over all ranks.
   *
   * A patch keeps its owner's plain Gauss rule if Smoothness finds that enough.
   * Otherwise it gets more points, and is then bisected into pieces, the worst
   * first. A piece that a jump or kink crosses gets a rule that follows it.
   */
  template <int k, int dim>
  class AdaptiveQuadrature
  {
  public:
    /** This rank's share of the cells or faces. */
    struct Patches
    {
      unsigned int size;

      /** How many points the plain rule has along each axis. */
      unsigned int n_plain_points;

      unsigned int degree;

      /** Sets the nodes and the group of the patch with a given index. */
      std::function<void(unsigned int, Patch<k, dim> &)> get;

      MPI_Comm communicator;

      /** Whether the loads are over the body or surface of revolution. */
      bool is_revolved = false;
    };

    /** What remains if the budget of pieces ran out. */
    struct Shortfall
    {
      double     relative_error;
      Point<dim> place;
    };

    /** Chooses the rules, alike on any number of ranks. Collective. */
    AdaptiveQuadrature(const Expression &function,
                       double            time,
                       double            tolerance,
                       Patches           patches);

    /** For each patch, whether it needs more than the plain rule. */
    std::vector<bool>
    refined_patches() const;

    /**
     * Calls @p add with the index and the load of each refined patch. Does not
     * communicate, and throws as Expression::value() does.
     */
    void
    integrate(const std::function<void(unsigned int,
                                       const std::vector<double> &)> &add);

    /** The same on all ranks. */
    std::optional<Shortfall> shortfall;

  private:
    /** A cube within the unit cube of a patch. */
    struct Piece
    {
      unsigned int patch;
      bool         is_plain = true;
      Point<k>     corner   = {};
      double       size     = 1;

      /** Estimates of the integral of |f|, and of the error. */
      double content = 0;
      double error   = 0;

      /** The error with the poorer rule, if that may be used. */
      double poorer_error = intervals::infinity;

      /** Unless it has no lines, this rule replaces the whole one. */
      LineRule<k> cut_rule = {};
    };

    void
    refine();

    /** Replaces a piece by a better one, and perhaps appends some more. */
    void
    improve(std::size_t index);

    void
    assess(Piece &piece);

    /** Gives the piece of the last assess() a cut rule, if that is better. */
    void
    try_cut(Piece &piece, double volume);

    /** Fills `lattice` with the arguments at n^k points that span a piece. */
    unsigned int
    span(const Piece &piece);

    /** At a point of the selected patch. */
    DataArguments<double>
    arguments_at(const Point<k> &unit_point) const;

    void
    integrate_piece(const Piece         &piece,
                    const LineRule<k>   &rule,
                    const Quadrature<1> &gauss,
                    std::vector<double> &load);

    void
    select_patch(unsigned int index);

    /** A corner of the piece with the largest error. Collective. */
    Point<dim>
    worst_place();

    const Expression &function;
    const double      time;
    const double      tolerance;
    const Patches     patches;
    const bool        needs_normals;

    /** The poorer rule checks cuts, and serves pieces that need no more. */
    const GaussRule plain;
    const GaussRule fine;
    const GaussRule poorer;

    Smoothness smoothness;

    /** A piece's share of the error. */
    double share = 0;

    std::vector<Piece>                 pieces;
    std::vector<DataArguments<double>> lattice;

    Patch<k, dim> patch;
    unsigned int  patch_index = numbers::invalid_unsigned_int;
  };
} // namespace comoving
