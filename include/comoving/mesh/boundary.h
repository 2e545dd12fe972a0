#pragma once

#include <comoving/geometry/surface.h>

#include <mpi.h>

#include <functional>
#include <vector>

namespace comoving
{
  /** A quadrature point on a Boundary. */
  template <int dim>
  struct BoundaryPoint
  {
    Point<dim> position;

    /** Of unit length, and out of the domain. */
    Tensor<1, dim> normal;

    /** The quadrature weight times the length or area element. */
    double weight;

    /** The physical number in a mesh file, or else 0. */
    unsigned int group;
  };

  /**
   * The finite element calculus on a Surface, with the shape functions
   * @f$\varphi_i@f$ of its nodes. Every rank holds all of it and gets the same
   * results, so only integrate() communicates.
   *
   * A "load" is the vector of the integrals @f$\int f \varphi_i@f$.
   */
  template <int dim>
  class Boundary
  {
  public:
    Boundary(Surface<dim> surface, MPI_Comm communicator);

    void
    move_to(std::vector<Point<dim>> nodes);

    const Surface<dim> &
    surface() const
    {
      return shape;
    }

    unsigned int
    n_nodes() const
    {
      return shape.nodes.size();
    }

    /** The length or area. */
    double
    measure() const
    {
      return total_measure;
    }

    /** The area or volume inside, less that of its holes; never negative. */
    double
    enclosed_volume() const
    {
      return std::abs(volume);
    }

    /** The same, but negative around holes: it grows as the domain does. */
    double
    signed_volume() const
    {
      return volume;
    }

    /** @f$m_i = \int \varphi_i@f$. */
    const std::vector<double> &
    weights() const
    {
      return node_weights;
    }

    /**
     * @f$\nu_i = \int \nu \varphi_i / m_i@f$. They are not of unit length, so
     * that the volume changes at exactly @f$\sum_i m_i \nu_i \cdot w_i@f$.
     */
    const std::vector<Tensor<1, dim>> &
    normals() const
    {
      return node_normals;
    }

    /** The nodes at kinks that are the shape's, not those of a coarse mesh. */
    std::vector<unsigned int>
    corners() const;

    /** @f$\sum_j S_{ij} x_j@f$, the load of @f$\kappa \nu@f$. */
    std::vector<Tensor<1, dim>>
    curvature_vector_load() const;

    /** @f$k_i = \nu_i \cdot \sum_j S_{ij} x_j@f$, the load of @f$\kappa@f$. */
    std::vector<double>
    curvature_load() const;

    /**
     * The load of a function. The ranks share the work, and what it throws on
     * one is thrown on all.
     */
    std::vector<double>
    integrate(
      const std::function<double(const BoundaryPoint<dim> &)> &function) const;

    /** The nodal values @f$M^{-1} \ell@f$ of the function with a given load. */
    std::vector<double>
    function_of(const std::vector<double> &load) const;

    /** The @f$L^2@f$ norm of function_of(). */
    double
    norm_of(const std::vector<double> &load) const;

    /** The largest @f$|\ell_i / m_i|@f$. */
    double
    maximum_of(const std::vector<double> &load) const;

    /** @f$M v@f$. */
    std::vector<double>
    apply_mass(const std::vector<double> &values) const;

    /** A face's part of @f$M_{ij} = \int \varphi_i \varphi_j@f$, row by row. */
    ArrayView<const double>
    face_mass(unsigned int face) const;

    /** The same of @f$S_{ij} = \int \nabla_\Gamma \varphi_i \cdot \nabla_\Gamma
     * \varphi_j@f$. */
    ArrayView<const double>
    face_stiffness(unsigned int face) const;

    ArrayView<const BoundaryPoint<dim>>
    quadrature_points(unsigned int face) const;

    /** The shape functions of a face at its quadrature point @p q. */
    ArrayView<const double>
    shape_values(unsigned int q) const;

  private:
    std::array<Tensor<1, dim>, dim - 1>
    tangents(unsigned int face, unsigned int q) const;

    void
    compute_stiffness() const;

    Surface<dim> shape;
    MPI_Comm     communicator;

    // On the unit face, by quadrature point and then by node.
    std::vector<double>             unit_weights;
    std::vector<double>             unit_values;
    std::vector<Tensor<1, dim - 1>> unit_gradients;

    std::vector<BoundaryPoint<dim>> points;
    std::vector<double>             node_weights;
    std::vector<Tensor<1, dim>>     node_normals;
    std::vector<double>             mass;
    double                          total_measure = 0;
    double                          volume        = 0;

    /** Empty until it is asked for. */
    mutable std::vector<double> stiffness;
  };
} // namespace comoving
