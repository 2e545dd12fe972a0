#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/volume/skins.h>
#include <comoving/numerics/unit_cell.h>

namespace comoving
{
  namespace
  {
    /** Two triangles for each face. Vertices at one place become one, which may
     * leave one triangle. */
    class FaceSplitter
    {
    public:
      explicit FaceSplitter(Skin &skin)
        : skin(skin)
      {}

      void
      add(const Surface<3>  &surface,
          const unsigned int face,
          const unsigned int patch)
      {
        std::array<unsigned int, 4> v;
        for (unsigned int corner = 0; corner < 4; ++corner)
          {
            const Point<3> &x = surface.nodes[surface.face(
              face)[node_at_corner(corner, surface.degree)]];
            const auto [entry, is_new] =
              numbers.emplace(std::tuple(x[0], x[1], x[2]), skin.points.size());
            if (is_new)
              skin.points.push_back(x);
            v[corner] = entry->second;
          }
        const Tensor<1, 3> area =
          surface.evaluate(face, unit_center<2>()).area_vector();
        const auto diagonal = [&](const unsigned int a) {
          return skin.points[v[a]].distance(skin.points[v[3 - a]]);
        };
        if (diagonal(1) < diagonal(0))
          v = {{v[1], v[3], v[0], v[2]}};
        for (const auto &[b, c] : {std::pair(1, 3), {3, 2}})
          if (v[0] != v[b] && v[b] != v[c] && v[c] != v[0])
            skin.triangles.push_back({{{v[0], v[b], v[c]}},
                                      patch,
                                      area / area.norm(),
                                      std::sqrt(area.norm())});
      }

    private:
      Skin                                                      &skin;
      std::map<std::tuple<double, double, double>, unsigned int> numbers;
    };

    SkinPatch
    moving_patch(const Surface<3> &faces, const double volume)
    {
      const auto own  = std::make_shared<const Surface<3>>(faces);
      const auto foot = [own,
                         index = std::make_shared<const FaceIndex<3>>(*own)](
                          const Point<3> &point) -> SkinPatch::Foot {
        // The foot is on the surface anyway, and this much of a slide keeps the
        // new faces smooth.
        constexpr double      slack   = 1e-4;
        const auto            nearest = index->nearest(point, slack);
        const SurfacePoint<3> there =
          own->evaluate(nearest.face, nearest.unit_point);
        return {there.position,
                there.area_vector() / there.area_vector().norm()};
      };
      return {foot, {FaceKind::moving, faces.groups[0]}, 0, volume};
    }
  } // namespace

  Skin
  skin_of(const Surface<3>                     &moving,
          const std::vector<Surface<3>>        &fixed,
          const std::shared_ptr<const Wall<3>> &wall)
  {
    Skin skin;
    skin.has_both_sides = fixed.size() > 1;
    FaceSplitter splitter(skin);

    // The moving faces come first in it.
    const TaggedSurface<3> whole(moving, fixed[0]);
    for (const std::vector<unsigned int> &component : whole.components())
      {
        std::map<unsigned int, std::vector<unsigned int>> by_group;
        for (const unsigned int f : component)
          if (f < moving.n_faces())
            by_group[moving.groups[f]].push_back(f);
        for (const auto &[group, faces] : by_group)
          {
            for (const unsigned int f : faces)
              splitter.add(moving, f, skin.patches.size());
            skin.patches.push_back(moving_patch(
              part_of(moving, faces), whole.signed_volume(component)));
          }
      }

    std::map<std::pair<unsigned int, unsigned int>, unsigned int> patch_numbers;
    for (unsigned int phase = 0; phase < fixed.size(); ++phase)
      for (unsigned int f = 0; f < fixed[phase].n_faces(); ++f)
        {
          Assert(wall, ExcMessage("A fixed boundary needs its wall."));
          const Surface<3>  &faces = fixed[phase];
          const unsigned int sheet =
            wall->sheet_at({faces.evaluate(f, unit_center<2>()).position,
                            faces.nodes[faces.face(f)[0]]},
                           faces.groups[f]);
          const auto [entry, is_new] =
            patch_numbers.emplace(std::pair(sheet, phase), skin.patches.size());
          const auto foot = [wall,
                             sheet](const Point<3> &point) -> SkinPatch::Foot {
            const auto own = wall->sheets[sheet].foot(point);
            return {own.position, own.normal};
          };
          if (is_new)
            skin.patches.push_back(
              {foot, {FaceKind::fixed, faces.groups[f]}, phase});
          splitter.add(faces, f, entry->second);
        }
    return skin;
  }
} // namespace comoving
