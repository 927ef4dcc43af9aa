/* The stages and events that PETSc's -log_view reports. */
#ifndef SQK_CORE_PROFILE_H
#define SQK_CORE_PROFILE_H

/* clang-format off */
#define STAGES(X) X(Read) X(Setup) X(Relax) X(Certify) X(Select) X(Tree) X(Write)
#define EVENTS(X) \
  X(BlockProduct) X(VecProduct) X(GhostWait) X(InnerSolve) X(InnerUpdate) X(Sweep) X(Gradient) X(Retract) \
  X(Evaluate) X(ChangeRank) X(BinaryTest) X(FactorRitz) X(Eigenpairs) X(Lanczos) X(InterimBound) X(Cholesky) \
  X(Residues) X(FlipCosts) X(Prefix) X(GatherCore) X(Anneal) X(Recombine) X(Dynamic) X(Polish) X(Checkpoint)
/* clang-format on */

#define STAGE_CONSTANT(name) STAGE_##name,
#define EVENT_CONSTANT(name) EVENT_##name,
typedef enum { STAGES(STAGE_CONSTANT) STAGE_COUNT } Stage;
typedef enum { EVENTS(EVENT_CONSTANT) EVENT_COUNT } Event;

/* Both last to the end of the enclosing block. */
#define IN_STAGE(name) __attribute__((cleanup(StageEnd), unused)) const Stage scoped_stage = StageBegin(STAGE_##name)
#define IN_EVENT(name) __attribute__((cleanup(EventEnd), unused)) const Event scoped_event = EventBegin(EVENT_##name)

Stage StageBegin(Stage stage);
void StageEnd(const Stage *stage);
Event EventBegin(Event event);
void EventEnd(const Event *event);
/* Seconds that this process has spent in a stage so far, without the stages inside it. */
double StageSeconds(Stage stage);

#endif
