#pragma once

#include <comoving/geometry/boundary/face_index.h>

#include <memory>

namespace comoving
{
  /**
   * A part of the true fixed boundary without edges or corners, and of one
   * group: what a node can slide on. Does not communicate.
   */
  template <int dim>
  class Sheet
  {
  public:
    /** The @p faces are connected. In 3D, a true @p shape takes their place. */
    explicit Sheet(Surface<dim> faces, Projection<dim> shape = {});

    struct Foot
    {
      /** Beyond the sheet's end, it lies on the tangent there. */
      Point<dim> position;

      /** Of unit length. In 2D it points out of the domain. */
      Tensor<1, dim> normal;

      /** How far beyond the end it is. In 3D, only a shape ends a plane. */
      double overshoot = 0;

      /** In 2D, about the arc length from the start. */
      double arc = 0;
    };

    Foot
    foot(const Point<dim> &point) const;

    /** In 2D, the point with a given Foot::arc. */
    Point<dim>
    at(double arc) const;

    const Surface<dim> &
    faces() const
    {
      return *surface;
    }

    unsigned int group;
    bool         is_plane;
    bool         is_closed;

    /** In 2D. */
    double length = 0;

  private:
    Foot
    foot_on_faces(const Point<dim> &point) const;

    /** Turns evenly over the small kinks between the faces of a file. */
    Tensor<1, dim>
    smooth_normal(unsigned int face, const Point<dim - 1> &unit_point) const;

    std::shared_ptr<const Surface<dim>>   surface;
    std::shared_ptr<const FaceIndex<dim>> index;
    Projection<dim>                       shape;

    /** The mean over the faces at each vertex, by its node. */
    std::vector<Tensor<1, dim>> vertex_normals;

    /** The mean normal, which is the normal of a plane. */
    Tensor<1, dim> plane_normal;

    /** In 2D, the Foot::arc at which each face starts, and the length. */
    std::vector<double> arcs;
  };

  /** Divides the faces of a mesh file where they kink or change their group. */
  template <int dim>
  std::vector<Sheet<dim>>
  sheets_of(const Surface<dim> &faces, const Projection<dim> &shape);
} // namespace comoving
