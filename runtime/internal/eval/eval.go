package eval
import "github.com/glue-cardest/glue/runtime/internal/plan"
type Evaluator struct{}
func (e *Evaluator) Estimate(*plan.Set) float64 {return 0}
