#pragma once

#include <comoving/geometry/surface.h>

#include <mpi.h>

#include <functional>
#include <map>
#include <vector>

namespace comoving
{
  template <int dim>
  struct Wetting;

  template <int dim>
  class MovingMesh;

  /** A quadrature point on a Boundary. */
  template <int dim>
  struct BoundaryPoint
  {
    Point<dim> position;

    /** Of unit length, and out of the domain. */
    Tensor<1, dim> normal;

    /** The quadrature weight times the length or area element; about an axis,
     * that of the surface of revolution. */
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
   *
   * About an axis, the integrals, volumes and curvatures are those of the
   * surface of revolution. A weight is then zero on the axis, or nearly so:
   * take nodal_values() instead of dividing by it.
   */
  template <int dim>
  class Boundary
  {
  public:
    Boundary(Surface<dim> surface,
             MPI_Comm     communicator,
             bool         is_revolved = false);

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

    /**
     * The area or volume inside, less that of its holes; never negative. For a
     * moving boundary with contact lines, it is that of the domain.
     */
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

    /**
     * @f$k_i = \nu_i \cdot \sum_j S_{ij} x_j@f$, the load of @f$\kappa@f$. On a
     * contact line it also has the pull towards the contact angle.
     */
    std::vector<double>
    curvature_load() const;

    /** The same without that pull: the load of the shape's own curvature. */
    std::vector<double>
    bending_load() const;

    /** See Wetting::stiffness(). Empty without contact lines. */
    std::map<unsigned int, double>
    contact_stiffness() const;

    /** The nodes that a corner of the wall holds, whose speed is zero. */
    const std::vector<unsigned int> &
    pinned_nodes() const;

    /** Whether it stands for a surface of revolution. */
    bool
    has_axis() const
    {
      return is_revolved;
    }

    /** About an axis, the length of the circle through @p point; else 1. */
    double
    circumference(const Point<dim> &point) const
    {
      return is_revolved ? 2 * numbers::PI * point[0] : 1;
    }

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

    /** The same with zeros at the pinned_nodes(), whose loads do not count. */
    std::vector<double>
    speeds_of(const std::vector<double> &load) const;

    /** Nearly function_of(), and cheaper: @f$\ell_i / m_i@f$ if there is no
     * axis. */
    std::vector<double>
    nodal_values(std::vector<double> load) const;

    /** The @f$L^2@f$ norm of function_of(). */
    double
    norm_of(const std::vector<double> &load) const;

    /** The largest magnitude of the nodal_values(). */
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

    /** Their gradients along the surface. */
    std::vector<Tensor<1, dim>>
    shape_gradients(unsigned int face, unsigned int q) const;

  private:
    template <int>
    friend class MovingMesh;

    /** @f$Sx@f$, and about an axis the pull of the circles. */
    std::vector<Tensor<1, dim>>
    area_gradient() const;

    std::vector<double>
    solve_mass(const std::vector<double>       &load,
               const std::vector<unsigned int> &held) const;

    /** Takes in the faces of the @p wall, so that the volume is the domain's.
     */
    void
    close_with(const Boundary &wall, const std::vector<unsigned int> &phases);

    /** The volume of the cone from @p apex, over the faces whose @p phases are
     * 0. */
    double
    volume_from(Point<dim>                       apex,
                const std::vector<unsigned int> &phases = {}) const;

    std::array<Tensor<1, dim>, dim - 1>
    tangents(unsigned int face, unsigned int q) const;

    void
    compute_stiffness() const;

    Surface<dim> shape;
    MPI_Comm     communicator;
    bool         is_revolved;

    /** Null unless it ends on a wall. */
    const Wetting<dim> *wetting = nullptr;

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

  /**
   * The load on one boundary of the speeds that have a @p load on another with
   * the same nodes: from a surface of revolution to its curve, or back.
   */
  template <int dim>
  std::vector<double>
  transfer_load(const Boundary<dim>       &from,
                const Boundary<dim>       &to,
                const std::vector<double> &load)
  {
    return &from == &to && from.pinned_nodes().empty() ?
             load :
             to.apply_mass(from.speeds_of(load));
  }
} // namespace comoving
