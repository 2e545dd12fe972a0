#pragma once

#include <comoving/geometry/cells/chart.h>

#include <deal.II/base/tensor.h>

#include <vector>

namespace comoving
{
  /**
   * Judges curved cells by their Jacobians at sample points, and improves them
   * by moving one interior vertex at a time, to lower a sum of penalties.
   */
  template <int dim>
  class Optimiser
  {
  public:
    enum class Task
    {
      /**
       * For anyone's cells, which may be bent in any way, or meant to be thin.
       * The penalty is the regularised distortion of Escobar and others.
       */
      untangle,
      /**
       * For our own, which bend gently and should be like squares. The penalty
       * falls exponentially with the quality of a corner.
       */
      smooth
    };

    /** At @p degree 1, untangling makes a cell valid without its bend too. */
    Optimiser(CurvedMesh<dim>           &mesh,
              const BoundaryShapes<dim> &shapes,
              unsigned int               degree,
              Task                       task);

    /**
     * A cell's least determinant over its largest: 1 for any parallelogram,
     * however thin, and not positive for an inverted cell.
     */
    double
    evenness(unsigned int cell) const;

    /** Moves each of the vertices once, unless it is on the boundary. */
    void
    relax(const std::vector<unsigned int> &vertices);

    /**
     * Relaxes around the cells that are less even than @p goal, for a time
     * that is proportional to @p effort, which is usually 1.
     */
    void
    untangle(double goal, double effort);

    /** Relaxes all vertices until none gains much. */
    void
    smooth();

  private:
    /** Passes the number and the Jacobian of each sample of a cell to @p visit.
     */
    template <typename Visit>
    void
    visit_jacobians(unsigned int cell, const Visit &visit) const;

    /** Returns the share by which the energy around the vertex has fallen. */
    double
    relax(unsigned int vertex);

    CurvedMesh<dim> &mesh;
    const Task       task;

    /**
     * The gradients of the vertices' weights at each sample point. A straight
     * cell needs only the first few, one at each corner.
     */
    std::vector<std::vector<Tensor<1, dim>>> samples;

    /** For each curved cell, what its bend adds to the Jacobians. */
    std::vector<std::vector<Tensor<2, dim>>> bend_jacobians;

    std::vector<std::vector<unsigned int>> cells_at_vertex;
    std::vector<bool>                      is_on_boundary;
  };
} // namespace comoving
