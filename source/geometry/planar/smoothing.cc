#include <comoving/geometry/planar/curve.h>
#include <comoving/geometry/planar/quadrilaterals.h>

namespace comoving
{
  namespace
  {
    /**
     * Minimises the sum of exp(-k q) over the corners of all cells, one point
     * at a time. The quality q = 2 (a x b) / (a.a + b.b) of a corner with the
     * edges a and b is smooth even when it is inverted, so this untangles too.
     */
    class CornerSmoother
    {
    public:
      CornerSmoother(Quadrilaterals                  &mesh,
                     const std::vector<EdgeTangents> &boundary)
        : points(mesh.points)
        , boundary(boundary)
        , corners_of(points.size())
      {
        for (const auto &cell : mesh.cells)
          for (unsigned int k = 0; k < 4; ++k)
            {
              const Corner corner{
                cell[k], cell[(k + 1) % 4], cell[(k + 3) % 4]};
              for (const unsigned int v :
                   {corner.tip, corner.after, corner.before})
                corners_of[v].push_back(corner);
            }
      }

      void
      run()
      {
        std::vector<bool> is_settled(points.size(), false);
        for (unsigned int sweep = 0; sweep < 20; ++sweep)
          for (unsigned int v = boundary.size(); v < points.size(); ++v)
            if (!is_settled[v])
              {
                if (improve(v))
                  for (const Corner &corner : corners_of[v])
                    is_settled[corner.after] = is_settled[corner.before] =
                      false;
                else
                  is_settled[v] = true;
              }
      }

    private:
      struct Corner
      {
        unsigned int tip, after, before;
      };

      static constexpr double k = 8;

      std::pair<Tensor<1, 2>, Tensor<1, 2>>
      edges(const Corner &corner) const
      {
        const auto is_side = [&](const unsigned int a, const unsigned int b) {
          return a < boundary.size() && boundary[a].next == b;
        };
        return {is_side(corner.tip, corner.after) ?
                  boundary[corner.tip].at_start :
                  points[corner.after] - points[corner.tip],
                is_side(corner.before, corner.tip) ?
                  boundary[corner.before].at_end :
                  points[corner.before] - points[corner.tip]};
      }

      double
      energy_around(const unsigned int v) const
      {
        double energy = 0;
        for (const Corner &corner : corners_of[v])
          {
            const auto [a, b] = edges(corner);
            energy += std::exp(-k * 2 * cross(a, b) / (a * a + b * b));
          }
        return energy;
      }

      /** Takes a Gauss-Newton step, and tells whether it gained much. */
      bool
      improve(const unsigned int v)
      {
        double       energy = 0;
        Tensor<1, 2> descent;
        Tensor<2, 2> hessian;
        for (const Corner &corner : corners_of[v])
          {
            const auto [a, b]    = edges(corner);
            const double scale   = 2 / (a * a + b * b);
            const double quality = scale * cross(a, b);
            const double term    = std::exp(-k * quality);

            Tensor<1, 2> gradient;
            if (v != corner.before)
              gradient += scale * (-left_of(b) - quality * a);
            if (v != corner.after)
              gradient += scale * (left_of(a) - quality * b);
            if (v == corner.tip)
              gradient *= -1;

            energy += term;
            descent += term * gradient;
            hessian += term * k * outer_product(gradient, gradient);
            for (unsigned int d = 0; d < 2; ++d)
              hessian[d][d] += term * scale;
          }

        const Point<2> start = points[v];
        Tensor<1, 2>   step  = invert(hessian) * descent;
        for (unsigned int attempt = 0; attempt < 4; ++attempt, step /= 2)
          {
            points[v] = start + step;
            if (const double now = energy_around(v); now < energy * (1 - 1e-6))
              return now < 0.995 * energy;
          }
        points[v] = start;
        return false;
      }

      std::vector<Point<2>>           &points;
      const std::vector<EdgeTangents> &boundary;
      std::vector<std::vector<Corner>> corners_of;
    };
  } // namespace

  void
  smooth(Quadrilaterals &mesh, const std::vector<EdgeTangents> &boundary)
  {
    CornerSmoother(mesh, boundary).run();
  }
} // namespace comoving
