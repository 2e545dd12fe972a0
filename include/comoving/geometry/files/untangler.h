#pragma once

#include <comoving/geometry/files/mesh_chart.h>
#include <comoving/geometry/files/vertex_star.h>

#include <deal.II/base/tensor.h>

#include <vector>

namespace comoving
{
  /**
   * Judges curved cells by their Jacobians at sample points, and improves them
   * by moving interior vertices. It minimises the regularised distortion of
   * Escobar and others, which is finite for inverted cells too.
   */
  template <int dim>
  class Untangler
  {
  public:
    /** With @p also_straight, a cell must be valid without its bend too. */
    Untangler(CurvedMesh<dim>           &mesh,
              const BoundaryShapes<dim> &shapes,
              bool                       also_straight);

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
    improve(double goal, double effort);

  private:
    using Batch = SampleBatch;

    /** The gradients of the vertices' weights at a batch of sample points. */
    using Gradients = std::array<Tensor<1, dim, Batch>, (1U << dim)>;

    /**
     * Passes the number and the Jacobians of each batch of a cell to @p visit,
     * in units of @p length, which keeps their powers within single precision.
     */
    template <typename Visit>
    void
    visit_jacobians(unsigned int cell, double length, const Visit &visit) const;

    /** The longest distance from a cell's first vertex to another. */
    double
    extent(unsigned int cell) const;

    void
    relax(unsigned int vertex);

    CurvedMesh<dim> &mesh;

    /** The samples of a straight cell, its corners, fill the first batches. */
    std::vector<Gradients> samples;

    /** For each curved cell, what its bend adds to the Jacobians. */
    std::vector<std::vector<Tensor<2, dim, Batch>>> bend_jacobians;

    std::vector<std::vector<unsigned int>> cells_at_vertex;
    std::vector<bool>                      is_on_boundary;
  };
} // namespace comoving
