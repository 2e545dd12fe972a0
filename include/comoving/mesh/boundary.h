#pragma once

#include <comoving/geometry/surface.h>

#include <mpi.h>

#include <functional>
#include <map>
#include <memory>
#include <vector>

namespace comoving
{
  template <int dim>
  struct Wetting;

  template <int dim>
  class MovingMesh;

  template <int dim>
  class FaceRule;

  class FaceShare;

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

  template <int dim>
  class Boundary;

  /** A Boundary's functions of the same names, for all ranks to call at once,
   * which then share the work. */
  template <int dim>
  class BoundaryMass
  {
  public:
    std::vector<double>
    apply_mass(const std::vector<double> &values) const;

    std::vector<double>
    function_of(const std::vector<double> &load) const;

    std::vector<double>
    speeds_of(const std::vector<double> &load) const;

    double
    norm_of(const std::vector<double> &load) const;

    /** Adds the product with this rank's faces to a @p load, and does not
     * communicate. */
    void
    add_own_mass(const std::vector<double> &values,
                 std::vector<double>       &load) const;

    const Boundary<dim> &boundary;
    const FaceShare     &share;

  private:
    /** Right only at the share's nodes. */
    std::vector<double>
    solve_mass(const std::vector<double>       &load,
               const std::vector<unsigned int> &held) const;
  };

  /**
   * The finite element calculus on a Surface, with the shape functions
   * @f$\varphi_i@f$ of its nodes. Every rank holds all of it and gets the same
   * results, so only integrate() communicates. A mesh's ranks prepare just
   * their own faces, though. What needs the matrices or the quadrature points
   * of all faces, such as function_of(), is therefore faster as a member of
   * together(). They are computed on demand, so threads must take turns.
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

    /** Those of the surface(), which are kept. */
    const std::vector<std::vector<unsigned int>> &
    components() const
    {
      return connected_faces;
    }

    /** The same. */
    double
    diameter() const
    {
      return box_diagonal;
    }

    /** The longest side of the box around the largest component: the length
     * that tolerances are measured by. */
    double
    scale() const
    {
      return longest_side;
    }

    /** The length or area of a face. */
    double
    face_measure(const unsigned int face) const
    {
      return face_sums[face].measure;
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

    /** For a model, and wherever else all ranks make the same calls. */
    BoundaryMass<dim>
    together() const
    {
      return {*this, *own_share};
    }

    /** @name For Comoving's own solvers; FaceShare is not installed. */
    ///@{
    const FaceShare &
    share() const
    {
      return *own_share;
    }

    /** The faces that this rank adds to a sum over all ranks. */
    std::vector<unsigned int>
    own_faces() const;

    /** The signed volume between some @p faces and an @p apex. */
    double
    cone_volume(const std::vector<unsigned int> &faces, Point<dim> apex) const;
    ///@}

  private:
    template <int>
    friend class MovingMesh;

    /** Collective, unless there is no @p share. */
    Boundary(Surface<dim>                     surface,
             std::shared_ptr<const FaceShare> share,
             MPI_Comm                         communicator,
             bool                             is_revolved);

    /** The ranks of the @p share do move_to() together. */
    void
    move_to(std::vector<Point<dim>> nodes, const FaceShare &share);

    struct NodeSums;

    /** Computes a face's quadrature points and its FaceSums, and adds to the @p
     * sums of its nodes. */
    void
    add_face(unsigned int face, std::vector<NodeSums> &sums);

    /** Keeps a face's quadrature points, and gives their @p tangents and their
     * offsets from its first node. */
    void
    evaluate(unsigned int face, SurfacePoint<dim> *tangents) const;

    /** Takes in the faces of the @p wall, so that the volume is the domain's.
     */
    void
    close_with(const Boundary &wall, const std::vector<unsigned int> &phases);

    /** The volume of the cone from @p apex, over the faces whose @p phases are
     * 0. */
    double
    volume_from(Point<dim>                       apex,
                const std::vector<unsigned int> &phases = {}) const;

    Surface<dim>         shape;
    MPI_Comm             communicator;
    bool                 is_revolved;
    const FaceRule<dim> *rule;

    /** The first has all faces. They are the same unless it is a mesh's. */
    std::shared_ptr<const FaceShare> whole, own_share;

    /** Null unless it ends on a wall. */
    const Wetting<dim> *wetting = nullptr;

    std::vector<double>         node_weights;
    std::vector<Tensor<1, dim>> node_normals;

    /** @f$Sx@f$, and about an axis the pull of the circles. */
    std::vector<Tensor<1, dim>> area_gradient;

    /** The integrals of 1, of the normal, and of its product with the offset
     * from the face's first node. */
    struct FaceSums
    {
      double         measure = 0;
      Tensor<1, dim> normal;
      double         height = 0;
    };
    std::vector<FaceSums> face_sums;

    std::vector<std::vector<unsigned int>> connected_faces;

    double box_diagonal = 0, longest_side = 0;
    double total_measure = 0;
    double volume        = 0;

    /** Each is empty until it is asked for. */
    struct FaceData
    {
      std::vector<BoundaryPoint<dim>> points;
      std::vector<double>             mass, stiffness;
    };
    mutable std::vector<FaceData> face_data;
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
