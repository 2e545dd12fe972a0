#pragma once

#include <comoving/geometry/surface.h>

#include <algorithm>
#include <functional>

namespace comoving
{
  /** Checkpoints hold these numbers, and they are the mesh's boundary ids. */
  enum class FaceKind : unsigned int
  {
    fixed  = 0,
    moving = 1
  };

  /** What a face of the domain's boundary is. */
  struct FaceTag
  {
    bool
    moves() const
    {
      return kind == FaceKind::moving;
    }

    bool
    operator!=(const FaceTag &other) const
    {
      return kind != other.kind || group != other.group;
    }

    FaceKind kind = FaceKind::moving;
    /** The physical number in a mesh file, or else 0. */
    unsigned int group = 0;
  };

  /** Takes a point near a boundary onto its true shape. */
  template <int dim>
  using Projection = std::function<Point<dim>(const Point<dim> &)>;

  /** The vertices on the rim of a surface: none if it is closed. */
  template <int dim>
  std::vector<unsigned int>
  rim_vertices(const Surface<dim> &surface);

  /** The same of some of its @p faces. */
  template <int dim>
  std::vector<unsigned int>
  rim_vertices(const Surface<dim>              &surface,
               const std::vector<unsigned int> &faces);

  /** Some @p faces, in the given order. @p origins gets the old index of each
   * node. */
  template <int dim>
  Surface<dim>
  part_of(const Surface<dim>              &surface,
          const std::vector<unsigned int> &faces,
          std::vector<unsigned int>       *origins = nullptr);

  /** The same faces and nodes, as the boundary of what is on the other side. */
  template <int dim>
  Surface<dim>
  reversed(Surface<dim> surface)
  {
    for (auto row = surface.face_nodes.begin(); row != surface.face_nodes.end();
         row += surface.degree + 1)
      std::reverse(row, row + surface.degree + 1);
    return surface;
  }

  /**
   * The whole boundary of a domain. A component may have faces of several
   * kinds; where the kind changes, there is a contact line.
   */
  template <int dim>
  struct TaggedSurface : Surface<dim>
  {
    TaggedSurface() = default;

    /** Of one degree. Vertices of their rims that coincide become one. */
    TaggedSurface(const Surface<dim> &moving, const Surface<dim> &fixed);

    FaceTag
    tag(const unsigned int f) const
    {
      return {kinds[f], this->groups[f]};
    }

    /** The faces of one kind, in their order. */
    Surface<dim>
    part(FaceKind kind) const;

    std::vector<FaceKind> kinds;
  };

  /** The part of a @p surface whose faces have the given one of their @p
   * phases. */
  template <int dim>
  Surface<dim>
  faces_of_phase(const Surface<dim>              &surface,
                 const std::vector<unsigned int> &phases,
                 const unsigned int               phase)
  {
    std::vector<unsigned int> faces;
    for (unsigned int f = 0; f < surface.n_faces(); ++f)
      if (phases[f] == phase)
        faces.push_back(f);
    return faces.size() == surface.n_faces() ? surface :
                                               part_of(surface, faces);
  }
} // namespace comoving
