<script lang="ts">
  import type { UsedInput } from '../../../src-main/model/planning/plan';
  import { LIMIT_INPUTS, PLAN_INPUTS, type InputName } from '../../../src-main/model/planning/plan-inputs';

  interface Props {
    /** What has been typed. */
    texts: Partial<Record<InputName, string>>;
    /** What the plan took, which fills the fields that are left empty. */
    used: UsedInput[];
    onchange: (name: InputName, text: string) => void;
  }
  const { texts, used, onchange }: Props = $props();

  const SECTIONS: { title: string; open: boolean; names: InputName[] }[] = [
    { title: 'Cluster', open: true, names: ['nodes', 'cores', 'memory', 'nodeGroups', 'manager'] },
    { title: 'Data', open: true, names: ['dataset', 'input', 'cache', 'broadcast', 'userData', 'collect'] },
    { title: 'Job', open: true, names: ['sparkVersion', 'python', 'dynamic', 'aqe', 'deployMode'] },
    {
      title: 'Limits',
      open: false,
      names: [...LIMIT_INPUTS, 'reserveCores', 'reserveMemory'],
    },
    {
      title: 'Executors',
      open: false,
      names: [
        'executors',
        'executorCores',
        'executorMemory',
        'taskMemory',
        'taskCpus',
        'overhead',
        'offHeap',
        'pythonMemory',
        'partitions',
        'expansion',
      ],
    },
  ];
  const ORIGIN_WORDS = {
    given: '',
    measured: 'measured',
    configured: 'as run',
    planned: 'planned',
    assumed: 'assumed',
  };
</script>

{#each SECTIONS as { title, open, names } (title)}
  <details {open}>
    <summary><b>{title}</b></summary>
    {#each names as name (name)}
      {@const { label, help, wants, choices } = PLAN_INPUTS[name]}
      {@const text = texts[name] ?? ''}
      {@const taken = text ? undefined : used.find((one) => one.name === name && one.origin !== 'given')}
      <div class="field" title="{label}: {help}">
        <label for="plan-{name}">{label}</label>
        {#if choices}
          <select
            id="plan-{name}"
            class={{ muted: !text }}
            aria-describedby="origin-{name}"
            value={text}
            onchange={({ currentTarget }) => {
              onchange(name, currentTarget.value);
            }}
          >
            <option value="">{taken?.text ?? 'automatic'}</option>
            {#each choices as choice (choice)}<option>{choice}</option>{/each}
          </select>
        {:else}
          {@const invalid = text.trim() !== '' && PLAN_INPUTS[name].read(text.trim()) === undefined}
          <input
            id="plan-{name}"
            value={text}
            placeholder={taken?.text}
            spellcheck="false"
            autocomplete="off"
            aria-invalid={invalid}
            aria-describedby="origin-{name}"
            title={wants}
            oninput={({ currentTarget }) => {
              onchange(name, currentTarget.value);
            }}
          />
        {/if}
        <small id="origin-{name}" class={taken?.origin} title={taken?.note}>
          {taken && ORIGIN_WORDS[taken.origin]}
        </small>
      </div>
    {/each}
  </details>
{/each}

<style>
  details {
    padding: 5px 10px;
    border-bottom: 1px solid var(--line);
  }
  summary {
    cursor: pointer;
  }
  .field {
    display: grid;
    grid-template-columns: minmax(0, 1fr) 104px 58px;
    align-items: center;
    gap: 6px;
    padding: 1px 0;
    font-size: 12px;
  }
  input,
  select {
    padding: 2px 5px;
  }
  [aria-invalid='true'] {
    border-color: var(--critical);
    text-decoration: underline wavy var(--critical);
  }
  input::placeholder {
    color: var(--muted);
  }
  small {
    color: var(--muted);
    font-size: 11px;
  }
  .measured {
    color: var(--good);
  }
  .assumed {
    font-style: italic;
  }
</style>
