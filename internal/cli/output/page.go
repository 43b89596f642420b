package output

import (
	"bytes"
	"context"
	_ "embed"
	"html/template"
	"slices"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/cli/manifest"
	"github.com/sojourn-operator/sojourn/internal/cli/offline"
)

//go:embed page.html
var pageTemplate string

// page returns one self-contained document, without scripts.
func page(ctx context.Context, r *offline.Report) ([]byte, error) {
	layout, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var data struct {
		Headline string
		Good     bool
		Problems []manifest.Error
		Sections []section
	}
	data.Headline, data.Good = headline(r)
	data.Problems = slices.Concat(r.Errors, r.Refusals, r.Warnings)
	data.Sections = sections(r, func(object manifest.Typed, s *section) {
		var figures []*figureSpec
		switch o := object.(type) {
		case *v1alpha1.QueueProfile:
			figures = queueFigures(ctx, o, r.Predictions[o])
		case *v1alpha1.PathSplit:
			figures = splitFigures(o)
		case *v1alpha1.PathBudget:
			figures = pathFigures(o)
		}
		for _, f := range figures {
			if c, drawn := f.draw(); drawn {
				s.Charts = append(s.Charts, c)
			}
		}
	})
	// What needs attention comes first.
	rank := map[bool]int{false: 0, true: 1}
	slices.SortStableFunc(data.Sections, func(a, b section) int { return rank[a.Good] - rank[b.Good] })
	var out bytes.Buffer
	if err := layout.Execute(&out, data); err != nil {
		return nil, err
	}
	return out.Bytes(), ctx.Err()
}
