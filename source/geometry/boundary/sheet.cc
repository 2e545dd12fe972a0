#include <comoving/geometry/boundary/sheet.h>
#include <comoving/numerics/angles.h>
#include <comoving/numerics/connected.h>
#include <comoving/numerics/unit_cell.h>

namespace comoving
{
  namespace
  {
    template <int dim>
    Tensor<1, dim>
    unit_normal(const Surface<dim>   &surface,
                const unsigned int    face,
                const Point<dim - 1> &unit_point)
    {
      const Tensor<1, dim> area =
        surface.evaluate(face, unit_point).area_vector();
      return area / area.norm();
    }

    /** Calls `visit(corner, its unit point, its node)` for a face's vertices.
     */
    template <int dim, typename Visitor>
    void
    for_each_vertex(const Surface<dim> &surface,
                    const unsigned int  face,
                    const Visitor      &visit)
    {
      for (unsigned int corner = 0; corner < (1U << (dim - 1)); ++corner)
        visit(corner,
              lobatto_points<dim - 1>(1)[corner],
              surface.face(face)[node_at_corner(corner, surface.degree)]);
    }

    /** From the vertices alone, so it is exact on a plane of the axes. */
    template <int dim>
    Tensor<1, dim>
    flat_area_vector(const Surface<dim> &surface, const unsigned int face)
    {
      SurfacePoint<dim> middle;
      for_each_vertex(surface, face, [&](auto, const auto &place, auto node) {
        for (int d = 0; d < dim - 1; ++d)
          middle.tangents[d] +=
            (2 * place[d] - 1) *
            (surface.nodes[node] - surface.nodes[surface.face(face)[0]]);
      });
      return middle.area_vector();
    }

    /** The derivatives of a projection span the tangent plane. */
    Tensor<1, 3>
    normal_of_shape(const Projection<3> &shape,
                    const Point<3>      &point,
                    const double         scale)
    {
      // Balances the error of central differences against round-off.
      constexpr double relative_step = 1e-5;

      Tensor<1, 3> slopes[3];
      for (int d = 0; d < 3; ++d)
        {
          const Tensor<1, 3> step =
            relative_step * scale * Point<3>::unit_vector(d);
          slopes[d] = shape(point + step) - shape(point - step);
        }
      Tensor<1, 3> largest;
      for (int d = 0; d < 3; ++d)
        if (const auto product =
              cross_product_3d(slopes[d], slopes[(d + 1) % 3]);
            product.norm() > largest.norm())
          largest = product;
      return largest / largest.norm();
    }

  } // namespace

  template <int dim>
  Sheet<dim>::Sheet(Surface<dim> faces, Projection<dim> true_shape)
    : group(faces.groups.at(0))
    , is_closed(rim_vertices(faces).empty())
    , surface(std::make_shared<const Surface<dim>>(
        part_of(faces, faces.components()[0])))
    , index(std::make_shared<const FaceIndex<dim>>(*surface))
    , shape(std::move(true_shape))
    , vertex_normals(surface->nodes.size())
    , arcs(1)
  {
    AssertDimension(surface->n_faces(), faces.n_faces());
    Assert(dim == 3 || !shape, ExcMessage("Curves are traced instead."));

    for (unsigned int f = 0; f < surface->n_faces(); ++f)
      {
        for_each_vertex(*surface, f, [&](auto, const auto &place, auto node) {
          vertex_normals[node] += unit_normal(*surface, f, place);
        });
        plane_normal += flat_area_vector(*surface, f);
        if (dim == 2)
          arcs.push_back(length += surface->nodes[surface->face(f)[0]].distance(
                           surface->nodes[surface->face(f)[surface->degree]]));
      }

    if (plane_normal.norm() > 0)
      plane_normal /= plane_normal.norm();

    // Files are often written with fewer digits than a double has.
    constexpr double flatness = 1e-7;
    const double     allowed  = flatness * surface->diameter();
    is_plane =
      !is_closed &&
      std::all_of(
        surface->nodes.begin(), surface->nodes.end(), [&](const Point<dim> &x) {
          return std::abs((x - surface->nodes[0]) * plane_normal) <= allowed;
        });
  }

  template <int dim>
  Tensor<1, dim>
  Sheet<dim>::smooth_normal(const unsigned int    face,
                            const Point<dim - 1> &unit_point) const
  {
    Tensor<1, dim> normal = unit_normal(*surface, face, unit_point);
    for_each_vertex(
      *surface, face, [&](auto corner, const auto &place, auto node) {
        normal += corner_weight(corner, unit_point) *
                  (vertex_normals[node] / vertex_normals[node].norm() -
                   unit_normal(*surface, face, place));
      });
    return normal / normal.norm();
  }

  template <int dim>
  auto
  Sheet<dim>::foot_on_faces(const Point<dim> &point) const -> Foot
  {
    const auto nearest = index->nearest(point, 0);
    Foot foot{surface->evaluate(nearest.face, nearest.unit_point).position,
              smooth_normal(nearest.face, nearest.unit_point)};

    const Tensor<1, dim> offset = point - foot.position;
    const Tensor<1, dim> beyond = offset - offset * foot.normal * foot.normal;
    if constexpr (dim == 2)
      {
        const double u = nearest.unit_point[0];
        foot.arc = (1 - u) * arcs[nearest.face] + u * arcs[nearest.face + 1];
        if (is_closed || (foot.arc > 0 && foot.arc < length))
          return foot;
        foot.arc -= beyond * cross_product_2d(foot.normal);
      }
    foot.position += beyond;
    foot.overshoot = beyond.norm();
    return foot;
  }

  template <int dim>
  auto
  Sheet<dim>::foot(const Point<dim> &point) const -> Foot
  {
    if (!is_plane && !shape)
      return foot_on_faces(point);

    const Point<dim> &origin = surface->nodes[0];
    Foot foot{point - (point - origin) * plane_normal * plane_normal,
              plane_normal};
    if constexpr (dim == 2)
      {
        foot.arc       = (origin - point) * cross_product_2d(plane_normal);
        foot.overshoot = std::max({-foot.arc, foot.arc - length, 0.});
      }
    else if (!is_plane)
      {
        foot.position = shape(point);
        foot.normal =
          normal_of_shape(shape, foot.position, index->faces[0].size);
      }
    else if (shape)
      foot.overshoot = foot.position.distance(shape(foot.position));
    return foot;
  }

  template <int dim>
  Point<dim>
  Sheet<dim>::at(double arc) const
  {
    Assert(dim == 2, ExcImpossibleInDim(dim));
    if (is_closed)
      arc -= length * std::floor(arc / length);
    const double       inside = std::clamp(arc, 0., length);
    const unsigned int face =
      std::upper_bound(arcs.begin() + 1, arcs.end() - 1, inside) -
      arcs.begin() - 1;
    Point<dim - 1> unit_point;
    unit_point[0] = (inside - arcs[face]) / (arcs[face + 1] - arcs[face]);

    Point<dim> point = surface->evaluate(face, unit_point).position;
    if constexpr (dim == 2)
      {
        if (is_plane)
          return surface->nodes[0] - arc * cross_product_2d(plane_normal);
        point -= (arc - inside) *
                 cross_product_2d(unit_normal(*surface, face, unit_point));
      }
    return point;
  }

  template <int dim>
  std::vector<Sheet<dim>>
  sheets_of(const Surface<dim> &faces, const Projection<dim> &shape)
  {
    // The flat faces of a usable mesh of a curved wall turn by less.
    const double least_cosine = std::cos(degrees(25));

    // Faces that agree at a vertex share a joint there.
    struct Joint
    {
      unsigned int   group;
      Tensor<1, dim> normal;
      unsigned int   number;
    };
    std::vector<std::vector<Joint>>        joints(faces.nodes.size());
    std::vector<std::vector<unsigned int>> joints_of_face(faces.n_faces());
    unsigned int                           n_joints = 0;
    for (unsigned int f = 0; f < faces.n_faces(); ++f)
      for_each_vertex(faces, f, [&](auto, const auto &place, auto node) {
        const Joint own{
          faces.groups[f], unit_normal(faces, f, place), n_joints};
        const auto match = std::find_if(
          joints[node].begin(), joints[node].end(), [&](const Joint &other) {
            return other.group == own.group &&
                   other.normal * own.normal > least_cosine;
          });
        joints_of_face[f].push_back(
          match == joints[node].end() ? n_joints++ : match->number);
        joints[node].push_back(
          {own.group, own.normal, joints_of_face[f].back()});
      });

    const std::vector<unsigned int> labels =
      label_connected(faces.n_faces(), n_joints, [&](const unsigned int f) {
        return joints_of_face[f];
      });
    std::map<unsigned int, std::vector<unsigned int>> parts;
    for (unsigned int f = 0; f < faces.n_faces(); ++f)
      parts[labels[f]].push_back(f);

    std::vector<Sheet<dim>> sheets;
    sheets.reserve(parts.size());
    for (const auto &part : parts)
      sheets.emplace_back(part_of(faces, part.second), shape);
    return sheets;
  }

  template class Sheet<2>;
  template class Sheet<3>;
  template std::vector<Sheet<2>>
  sheets_of(const Surface<2> &, const Projection<2> &);
  template std::vector<Sheet<3>>
  sheets_of(const Surface<3> &, const Projection<3> &);
} // namespace comoving
