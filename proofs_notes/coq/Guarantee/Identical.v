(** The bound for identical machines, by counting the time that all of them work. *)

From Certsched Require Export Separation.

Section Run.
  Context {R : run} (G : getf R) (unreleased : no_release_times R) (alike : identical R).
  Let WF := problem_well_formed R G.
  Let m := count (machines R).

  Definition worked (from to : Q) := Σ k ∈ tasks R, ran R k from to.
  Definition lateness (e : edge) (i : machine) :=
    Qmax 0 (data_there R (target e) i - finish R (source e)).

  Lemma running_is_size j : In j (tasks R) -> running R j == size R j.
  Proof. intros [one _]%(host_known G)%alike. unfold running. rewrite one. field. Qed.

  Lemma in_own_group j i : In j (tasks R) -> In i (machines R) -> In i (members R (assigned R j)).
  Proof.
    intros [[_ ?]%alike ?]%(host_in_group G)%in_members Hi. apply in_members.
    destruct (alike i Hi). split; congruence.
  Qed.

  Lemma worked_by_machine from to :
    worked from to == Σ i ∈ machines R, Σ k ∈ on_machine R i (tasks R), ran R k from to.
  Proof.
    unfold worked. rewrite (sum_eq _ _ (fun k => 1 * ran R k from to)) by (intros; lra).
    rewrite (by_machine WF (proj1 (run_feasible G)) _ (fun _ => 1)) by easy. apply sum_eq. intros. lra.
  Qed.

  (** Between [from] and the start of [j], machine [i] idles for at most [allowed i]. *)
  Lemma wait_is_worked j from allowed : In j (tasks R) -> 0 <= from ->
    (every i ∈ machines R, reaches R j i /\ 0 <= allowed i /\ every e ∈ inputs R j,
       finish R (source e) + move (way R (sender R e) i) e + slack R <= from + allowed i) ->
    m * (start R j - from) <= worked from (start R j) + sum (machines R) allowed.
  Proof.
    intros Hj ? each. unfold m. rewrite worked_by_machine, <- sum_const, <- sum_plus.
    apply sum_le. intros i Hi. destruct (each i Hi) as (reached & ? & arrived).
    pose proof (unreleased j Hj).
    apply (works_while_waiting G j i _ Hj (in_own_group j i Hj Hi) reached) in arrived; try lra.
    enough (Σ k ∈ on_machine R i (tasks R), ran R k (from + allowed i) (start R j)
            <= Σ k ∈ on_machine R i (tasks R), ran R k from (start R j)) by lra.
    apply sum_le. intros k _. clear arrived. unfold ran. extremes.
  Qed.

  Lemma slot_is_worked j : In j (tasks R) ->
    worked 0 (start R j) + (finish R j - start R j) <= worked 0 (finish R j).
  Proof.
    intros Hj. pose proof (own_slot G j Hj). unfold worked.
    rewrite (sum_ran_add R _ 0 (start R j) (finish R j)) by lra. apply Qplus_le_r.
    eapply Qle_trans; [|apply term_le_sum; [intros; apply ran_nonneg|apply Hj]]. unfold ran. extremes.
  Qed.

  Lemma along_chain c j : chain R (due_last R) c j ->
    m * finish R j <= worked 0 (finish R j) + (m - 1) * P R c j
                      + Σ e ∈ c, sum (machines R) (lateness e) + 2 * m * (count c + 1) * slack R.
  Proof.
    revert j. induction c as [|e c IH]; intros j whole.
    all: pose proof (chain_task _ _ _ _ WF whole) as Hj; pose proof (slot_is_worked j Hj).
    all: pose proof (own_slot G j Hj); pose proof (slack_nonneg R G).
    all: assert (1 <= m) by apply (count_positive _ _ (host_known G j Hj)).
    all: assert ((m - 1) * (finish R j - start R j) <= (m - 1) * (running R j + slack R)) by nra.
    all: assert (0 <= m * slack R) by nra.
    - destruct whole as [_ no_inputs].
      assert (head : m * (start R j - 0) <= worked 0 (start R j) + Σ _i ∈ machines R, 0).
      { apply wait_is_worked; try easy. intros i _. unfold reaches. now rewrite no_inputs. }
      rewrite sum_const in head. unfold P, count at 1. simpl. lra.
    - destruct whole as (He & <- & [reached _] & earlier). specialize (IH _ earlier).
      pose proof (own_slot G _ (chain_task _ _ _ _ WF earlier)).
      pose proof (in_order _ _ (proj1 (run_feasible G)) e He).
      assert (wait : m * (start R (target e) - finish R (source e))
                <= worked (finish R (source e)) (start R (target e))
                   + Σ i ∈ machines R, (lateness e i + slack R)).
      { apply wait_is_worked; [easy|lra|]. intros i Hi.
        split; [auto using in_own_group|]. unfold lateness. split; [extremes|]. intros e' input.
        assert (finish R (source e') + move (way R (sender R e') i) e' <= data_there R (target e) i)
          by exact (le_maximum _ _ e' input).
        extremes. }
      rewrite sum_plus, sum_const in wait. fold m in wait.
      assert (worked 0 (start R (target e))
              == worked 0 (finish R (source e)) + worked (finish R (source e)) (start R (target e)))
        by (apply sum_ran_add; lra).
      change (count (e :: c)) with (1 + count c). unfold P in *. simpl. lra.
  Qed.

  Lemma worked_le_sizes t : worked 0 t <= sum (tasks R) (size R) + count (tasks R) * slack R.
  Proof.
    rewrite <- sum_const, <- sum_plus. apply sum_le. intros k Hk.
    pose proof (own_slot G k Hk). pose proof (running_is_size k Hk). unfold ran. extremes.
  Qed.

  Theorem by_work_and_chain c j : arrival_chain R c j ->
    makespan R R <= sum (tasks R) (size R) / m + (1 - 1 / m) * P R c j + C'' R c + rounding R c.
  Proof.
    intros [whole <-]. pose proof (along_chain c j whole). pose proof (worked_le_sizes (finish R j)).
    assert (1 <= m) by apply (count_positive _ _ (host_known G j (chain_task _ _ _ _ WF whole))).
    assert (0 <= (m - 1) * (count (tasks R) * slack R)).
    { repeat apply Qmult_le_0_compat; [lra|apply count_nonneg|apply G]. }
    change (C'' R c) with ((Σ e ∈ c, sum (machines R) (lateness e)) / m).
    apply (Qmult_le_l _ _ m); [lra|].
    match goal with |- _ <= ?bound => setoid_replace bound
      with (sum (tasks R) (size R) + (m - 1) * P R c j + Σ e ∈ c, sum (machines R) (lateness e)
            + m * rounding R c) by (field; lra) end.
    unfold rounding. lra.
  Qed.

  (** Both the work and the chain bound any schedule from below. *)
  Variables (S : schedule) (F : feasible_freely R S).

  Lemma spent_is_size j : In j (tasks R) -> spent R S j == size R j.
  Proof.
    intros Hj. destruct (placed _ _ F j Hj) as [Hi _]. unfold spent.
    rewrite (run_time_related G), (proj1 (alike _ Hi)) by easy. field.
  Qed.

  Lemma work_le_optimum : sum (tasks R) (size R) <= m * makespan R S.
  Proof.
    rewrite (sum_eq _ _ (fun j => 1 * spent R S j)) by (intros j ?%spent_is_size; lra).
    unfold m. rewrite (by_machine WF F _ (fun _ => 1)), <- sum_const by easy.
    apply sum_le. intros i _. pose proof (whole_load WF F i). lra.
  Qed.

  Lemma chain_le_finish rule c j : chain R rule c j -> P R c j <= finish S j.
  Proof.
    revert j. unfold P. induction c as [|e c IH]; intros j whole.
    all: pose proof (chain_task _ _ _ _ WF whole) as Hj.
    all: pose proof (running_is_size j Hj); pose proof (spent_is_size j Hj); simpl.
    - pose proof (slot WF F j Hj). lra.
    - destruct whole as (?%(after_input WF F) & <- & _ & ?%IH). lra.
  Qed.
End Run.

Theorem identical_machines_holds : identical_machines.
Proof.
  intros R c j G unreleased alike arrival m.
  pose proof (by_work_and_chain G unreleased alike c j arrival) as first. split; [easy|].
  intros S F. destruct arrival as [whole _]. pose proof (problem_well_formed R G) as WF.
  pose proof (chain_task _ _ _ _ WF whole) as Hj.
  assert (1 <= m) by apply (count_positive _ _ (host_known G j Hj)).
  assert (sum (tasks R) (size R) / m <= makespan R S).
  { pose proof (work_le_optimum G alike S F) as work. fold m in work. apply Qle_shift_div_r; lra. }
  assert (1 / m <= 1) by (apply Qle_shift_div_r; lra).
  pose proof (chain_le_finish G alike S F _ c j whole). pose proof (slot WF F j Hj).
  assert ((1 - 1 / m) * P R c j <= (1 - 1 / m) * makespan R S) by (apply scale_le; lra).
  fold m in first. lra.
Qed.
