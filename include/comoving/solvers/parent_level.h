#pragma once

#include <comoving/solvers/coarse_matrix.h>

#include <array>

namespace comoving
{
  /** The Q_1 space on the parents of a space that has Families. Held nodes are
   * zero on both levels. */
  template <int dim>
  class ParentLevel
  {
  public:
    /** Collective. */
    ParentLevel(const NodalSpace<dim> &space, const NormalFrames<dim> &frames);

    /** The Galerkin products of the children's @p matrices. */
    std::vector<double>
    cell_matrices(const std::vector<double> &matrices) const;

    /** Gives the rows of those @p sums to @p add. */
    void
    assemble(const std::vector<double> &sums, const RowConsumer &add) const;

    /** The load of a @p fine one less a multiple of a @p product. */
    void
    restrict_residual(NodalVector       &coarse,
                      const NodalVector &fine,
                      double             factor,
                      const NodalVector &product) const;

    void
    add_interpolation(NodalVector &fine, const NodalVector &coarse) const;

    std::shared_ptr<const Utilities::MPI::Partitioner> partitioner;

  private:
    /** Sets the partitioner, and returns the local index of each local node
     * that is a corner. */
    std::vector<unsigned int>
    number_corners();

    const NodalSpace<dim>   &space;
    const NormalFrames<dim> &frames;

    /** The local indices on this level of each family's corners. */
    std::vector<unsigned int> corners;

    /** Of those that are owned. */
    std::vector<unsigned int> held_corners;

    /** For each k, the free owned nodes that are the mean of 2^k corners, each
     * followed by those. */
    std::array<std::vector<unsigned int>, dim + 1> means;
  };
} // namespace comoving
