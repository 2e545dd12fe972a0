#pragma once

#include <comoving/report/axis.h>

#include <array>
#include <string>
#include <vector>

namespace comoving::report
{
  /** A parallel projection of space, with three axes and a light. */
  class Scene
  {
  public:
    /** Has room for all the @p shells. */
    explicit Scene(const std::vector<const Shell *> &shells);

    /** The SVG elements of a shaded surface and the edges of its faces. */
    std::string
    draw(const Shell &shell) const;

    /** The picture of the axes, with @p elements in front of them. */
    std::string
    to_svg(const std::string &elements) const;

  private:
    Point<2>
    to_pixel(const Point<3> &point) const;

    /** Bit d of @p index chooses the upper end of axis d. */
    Point<3>
    corner(unsigned int index) const;

    Tensor<1, 3>
    normal_of(const Shell &shell, std::size_t facet) const;

    bool
    faces_viewer(const Shell &shell, std::size_t facet) const;

    std::vector<Tensor<1, 3>>
    shading_normals(const Shell &shell) const;

    std::string
    draw_facet(const Shell        &shell,
               std::size_t         facet,
               const Tensor<1, 3> &normal) const;

    std::string
    draw_face_edges(const Shell &shell,
                    std::size_t  first_facet,
                    bool         shows_back) const;

    std::string
    draw_walls() const;

    std::string
    draw_axis(unsigned int d) const;

    std::array<Axis, 3> axes;
    Tensor<1, 3>        to_right, to_top, to_viewer;
    double              scale = 1;
    Point<2>            shift, size;
  };
} // namespace comoving::report
